// Rows with identical inputs enter the engine as their weighted mean. Their differences from that
// mean are pure noise, independent of all else, and so add terms of their own to the sums.
#pragma once

#include <cmath>

#include "engine/model.h"

namespace leangp {

struct Repeats {
  ConstSpan scatter;   // the weighted sums of squares and products of those differences
  double rows;         // the number of original rows minus the number of means
  double log_weights;  // the sum of the rows' log weights, less that of the means'

  void add_to(Sums& sums, const Model& model) const {
    sums.gram.bottomRightCorner(scatter.rows(), scatter.cols()) += scatter / model.noise_variance;
    sums.log_det += rows * std::log(model.noise_variance) - log_weights;
    sums.rows += rows;
  }

  double noise_gradient(const Posterior& posterior, const Model& model) const {
    const PooledMatrix curvature = posterior.curvature();
    const auto own = curvature.bottomRightCorner(scatter.rows(), scatter.cols());
    return rows - own.cwiseProduct(scatter).sum() / model.noise_variance;
  }
};

}  // namespace leangp
