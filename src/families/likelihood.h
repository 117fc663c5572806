// A likelihood joins a row's latent values: those of the mean or of each class, then any that is
// the logarithm of the row's relative variance, then any that is the log odds of an extra zero. The
// values are independent and normal.
#pragma once

#include "families/density.h"
#include "support/matrix.h"

namespace leangp {

struct Likelihood {
  Family family;
  Vector constants;  // positive. Under inflation the last multiplies the odds of an extra zero.
  double power;      // of a row's precision, to which the first constant is proportional
  bool truncated;
  bool inflated;
  bool has_dispersion;  // whether there is a latent value for it
  bool has_odds;
};

struct Responses {
  ConstVectorSpan y;
  ConstSpan limits;  // two columns, or none
  ConstVectorSpan weights;
  ConstVectorSpan copies;
  ConstSpan pseudo;  // for expectation propagation, as in tilted.h: two columns, or none
};

// Each row's expected log density, times its copies. The rest are empty unless they are wanted.
struct ExpectedDensity {
  VectorSpan value;
  VectorSpan excess;  // of the value over a lower bound's, under expectation propagation
  Span slope;         // by each mean
  Span precision;     // minus twice the derivative by each variance
  Span by_constants;  // by their logarithms
};

// `variance` has no columns if the latent values are known, and then only `out.value` is filled.
void expected_density(const Likelihood& likelihood, const Responses& responses,
                      const ConstView& mean, const ConstView& variance, ExpectedDensity& out);

}  // namespace leangp
