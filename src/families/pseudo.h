// The arithmetic of the search for pseudo-responses, which R/evaluate-track.R steers. Every matrix
// has a row for each of the data's, and a column for each regression.
#pragma once

#include <vector>

#include "support/matrix.h"

namespace leangp {

// Pseudo-responses z as their precisions w and pulls w z, or steps in those.
template <class Values>
struct PseudoValues {
  Values precision;
  Values pull;
};
using GivenPseudo = PseudoValues<ConstSpan>;
using MadePseudo = PseudoValues<Span>;

// Pseudo-responses whose log density has a slope at a mean. `units` are the regressions' scales.
void make_pseudo(const ConstSpan& precision, const ConstSpan& slope, const ConstSpan& mean,
                 const ConstVectorSpan& units, MadePseudo& out);

struct StepReport {
  Vector own;       // for each regression, E log N(z | f, 1 / w) over its rows
  Matrix products;  // of the step and the earlier ones
};

// The `step` from the `present` pseudo-responses, which gave these marginals, to the `wanted` ones.
// In the metric of the products, a step's squared length overstates its gain in the bound.
StepReport judge_step(const GivenPseudo& present, const GivenPseudo& wanted, const ConstSpan& mean,
                      const ConstSpan& variance, const std::vector<GivenPseudo>& earlier,
                      MadePseudo& step);

// Each of some states takes the share `rate` of its step, and the results are averaged with the
// weights `mix`. `mean` is the latent mean in the first state.
void mix_steps(const std::vector<GivenPseudo>& states, const std::vector<GivenPseudo>& steps,
               const ConstVectorSpan& mix, double rate, const ConstSpan& mean, MadePseudo& out);

}  // namespace leangp
