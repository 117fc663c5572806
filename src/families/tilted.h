// Expectation propagation (Minka, 2001) for one row. Let r be the row's log density less that of
// its pseudo-response, and q the marginal of its latent value. Where the variational bound has E_q
// r, this has log E_q exp(r), which allows for the skewness of a row that says little.
#pragma once

#include "families/quadrature.h"

namespace leangp {

// The log density of a pseudo-response, about the latent mean.
struct Pseudo {
  double precision;
  double slope;
};

struct Tilted {
  Dual found;
  double excess;  // over the bound
};

// `at` gives the log density at a known latent value, with its derivatives by kMean and kVariance.
// The result's derivatives by those two describe the pseudo-response that would give q the mean and
// variance of q exp(r). Its others are averages under that distribution.
template <class Function>
Tilted tilted_average(double mean, double variance, Pseudo pseudo, const Function& at) {
  const double sd = std::sqrt(variance);
  const NormalRule& rule = normal_rule(std::max(sd, 0.05));  // two nodes would miss the skewness
  double top = -HUGE_VAL;
  double mass = 0;
  double squares = 0;
  double bound = 0;
  Dual sum;
  for (size_t k = 0; k < rule.nodes.size(); ++k) {
    const double x = sd * rule.nodes[k];
    Dual r = at(mean + x);
    r.value -= pseudo.slope * x - pseudo.precision * (x * x - variance) / 2;
    r.by[kMean] -= pseudo.slope - pseudo.precision * x;
    const double fade = std::exp(std::min(top - r.value, 0.0));
    top = std::max(top, r.value);
    const double share = rule.weights[k] * std::exp(r.value - top);
    mass = fade * mass + share;
    squares = fade * squares + share * r.by[kMean] * r.by[kMean];
    sum = fade * sum + share * r;
    bound += rule.weights[k] * r.value;
  }
  // By Stein's lemma the mean moves by the variance times `slope`, and the variance by its square
  // times `bend`.
  Dual found = (1 / mass) * sum;
  const double slope = found.by[kMean];
  const double bend = 2 * found.by[kVariance] + pseudo.precision + squares / mass - slope * slope;
  found.value = top + std::log(mass);
  found.by[kMean] = pseudo.slope + slope;
  found.by[kVariance] = (bend - pseudo.precision) / 2;
  return {found, found.value - bound};
}

}  // namespace leangp
