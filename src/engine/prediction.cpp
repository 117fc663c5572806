#include "engine/prediction.h"

#include "kernels/matrices.h"

namespace leangp {
void add_posterior_variance(const Solution& solution, const ConstView& phi, VectorView variance) {
  Scratch scratch;
  const Span spread = solution.spread(phi, scratch);
  for (Index j = 0; j < phi.cols(); ++j) variance[j] += squared_norm(spread.col(j));
}

void add_posterior_covariance(const Solution& solution, const ConstView& phi, View covariance) {
  Scratch scratch;
  const Span spread = solution.spread(phi, scratch);
  multiply_lower(covariance, transposed(spread), full(spread), 1, 1);
  mirror_lower(covariance);
  for (Index j = 0; j < phi.cols(); ++j) covariance(j, j) = std::max(covariance(j, j), 0.0);
}

void residual_covariance(const Model& model, const ConstView& x, const ConstView& phi, View out) {
  kernel_lower(*model.kernel, x, out);
  multiply_lower(out, transposed(phi.topRows(model.m())), full(phi.topRows(model.m())), -1, 1);
}

Span Solution::spread(const ConstView& phi, Scratch& scratch) const {
  Span out = scratch.matrix(root.rows(), phi.cols());
  multiply(out, transposed(upper(root)), full(phi.topRows(root.rows())));
  return out;
}

void global_features(const Model& model, const ConstView& x, const ConstView& trend, View phi,
                     VectorView residual) {
  whiten(*model.kernel, model.basis, x, phi.topRows(model.m()));
  transpose(phi.middleRows(model.m(), trend.cols()), trend);
  model.kernel->diagonal(x, residual);
  for (Index j = 0; j < x.rows(); ++j) {
    phi(model.q() - 1, j) = 0;
    residual[j] = unexplained(residual[j], phi.col(j).head(model.m()));
  }
}

void predict_global(const Solution& solution, const NewRows& rows, NewResidual residual,
                    Prediction& out) {
  const Model& model = solution.model;
  if (out.want == Want::kCovariance) {
    Matrix phi(model.q(), rows.size());
    Vector variance(rows.size());
    global_features(model, rows.x, rows.trend, phi, variance);
    if (residual == NewResidual::kFull) residual_covariance(model, rows.x, phi, out.covariance);
    if (residual == NewResidual::kDiagonal) out.covariance.diagonal() = variance;
    return add_posterior_covariance(solution, phi, out.covariance);
  }
  parallel_ranges(rows.size(), kNewRowsTile, [&](Range tile) {
    Scratch scratch;
    Span phi = scratch.matrix(model.q(), tile.size);
    VectorView variance = out.variance.segment(tile.begin, tile.size);
    global_features(model, rows.x.middleRows(tile.begin, tile.size),
                    rows.trend.middleRows(tile.begin, tile.size), phi, variance);
    if (residual == NewResidual::kNone) variance.setZero();
    add_posterior_variance(solution, phi, variance);
  });
}

}  // namespace leangp
