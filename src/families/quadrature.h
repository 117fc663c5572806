// Averages over a normal distribution. R's averages use these rules too.
#pragma once

#include <vector>

#include "families/dual.h"

namespace leangp {

// Nodes for a standard normal value. They give about seven digits for a function that bends over
// distances of one, if the normal's sd is at most `widest`.
struct NormalRule {
  double widest;
  std::vector<double> nodes;
  std::vector<double> weights;
};

// From the fewest nodes to the most. The last serves any wider distribution.
const std::vector<NormalRule>& normal_rules();

const NormalRule& normal_rule(double sd);

// E at(f) for f ~ N(mean, variance), where `at` bends over distances of `width`. The rule is chosen
// for an sd of at most `most` widths.
template <class Function>
Dual normal_average(const Dual& mean, const Dual& variance, double width, const Function& at,
                    double most = HUGE_VAL) {
  const bool differentiated = variance.by != Dual().by;
  if (variance.value == 0 && !differentiated) return at(mean);
  // The derivative by a variance of zero is a central difference.
  const Dual sd = sqrt(variance + 1e-9 * width * width);
  const NormalRule& rule = normal_rule(std::min(sd.value / width, most));
  Dual sum;
  for (size_t k = 0; k < rule.nodes.size(); ++k) {
    sum = sum + rule.weights[k] * at(mean + rule.nodes[k] * sd);
  }
  return sum;
}

}  // namespace leangp
