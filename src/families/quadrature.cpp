#include "families/quadrature.h"

#include <numeric>

namespace leangp {
namespace {

NormalRule normalised(NormalRule rule) {
  const double total = std::accumulate(rule.weights.begin(), rule.weights.end(), 0.0);
  for (double& weight : rule.weights) weight /= total;
  return rule;
}

// The Hermite polynomial of a degree, and the one before it.
struct Hermite {
  Hermite(int degree, double z) {
    for (int k = 0; k < degree; ++k) {
      const double next = z * value - k * previous;
      previous = value;
      value = next;
    }
  }

  double value = 1;
  double previous = 0;
};

// Newton's method reaches each root in turn from above, once the larger ones are divided out.
NormalRule gauss_hermite(int count, double widest) {
  NormalRule rule{widest, {}, {}};
  for (int k = 0; k < count; ++k) {
    double z = 2 * std::sqrt(count);
    for (int step = 0; step < 100; ++step) {
      const Hermite at(count, z);
      double found = 0;
      for (const double node : rule.nodes) found += 1 / (z - node);
      z -= at.value / (count * at.previous - at.value * found);
    }
    rule.nodes.push_back(z);
    rule.weights.push_back(std::pow(Hermite(count, z).previous, -2));
  }
  return normalised(rule);
}

// The trapezoid rule converges geometrically, so long as its nodes are under a unit apart on both
// the normal's scale and the function's.
NormalRule trapezoid(int fineness) {
  NormalRule rule{0.7 * fineness, {}, {}};
  for (int k = -7 * fineness; k <= 7 * fineness; ++k) {
    const double z = 0.9 * k / fineness;
    rule.nodes.push_back(z);
    rule.weights.push_back(std::exp(-z * z / 2));
  }
  return normalised(rule);
}

}  // namespace

const std::vector<NormalRule>& normal_rules() {
  static const std::vector<NormalRule> rules = [] {
    std::vector<NormalRule> all{gauss_hermite(2, 0.01), gauss_hermite(3, 0.08),
                                gauss_hermite(5, 0.3), gauss_hermite(7, 0.5),
                                gauss_hermite(11, 0.8)};
    for (const int fineness : {2, 3, 4, 8, 16, 32}) all.push_back(trapezoid(fineness));
    return all;
  }();
  return rules;
}

const NormalRule& normal_rule(double sd) {
  const std::vector<NormalRule>& rules = normal_rules();
  return *std::find_if(rules.begin(), rules.end() - 1,
                       [&](const NormalRule& rule) { return sd <= rule.widest; });
}

}  // namespace leangp
