// Expectations under normal distributions that the likelihoods of classes and counts need.
#pragma once

#include "support/matrix.h"

namespace leangp {

// An expectation, its derivative by the mean, and twice its derivative by the variance.
struct Expectation {
  double value;
  double slope;
  double curvature;
};

// E log(1 + exp(f)) for f ~ N(mean, variance), to about seven digits.
Expectation expected_softplus(double mean, double variance);

// Approximates E log sum_k exp(f_k) for independent normal f_k, and fills each one's derivatives.
double expected_log_sum(const ConstVectorView& mean, const ConstVectorView& variance,
                        VectorView slope, VectorView curvature);

// Adds each class's share of the softmax, and its square, averaged over latent values that are the
// `mean` plus the `sd` times each row of `nodes`. The other matrices have a row for each of the
// data's.
void average_shares(const ConstView& mean, const ConstView& sd, const ConstView& nodes, View first,
                    View second);

}  // namespace leangp
