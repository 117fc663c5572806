// Each new point is conditioned on training rows alone, never on other new points. The joint
// covariance is that of the resulting prediction errors under the whole residual process, so it is
// positive semi-definite and its diagonal is the variance.
#include "engine/prediction.h"
#include "engine/prediction_contrasts.h"

namespace leangp {
void predict_neighbours(const Solution& solution, const NewRows& rows, Neighbours neighbours,
                        Prediction& out) {
  const Model& model = solution.model;
  const Index m = model.m();
  const bool joint = out.want == Want::kCovariance;
  const Matrix features = all_features(model);
  Matrix all_phi(model.q(), joint ? rows.size() : 0);
  Contrasts contrasts(neighbours, model.n(), all_phi.cols());

  parallel_ranges(rows.size(), kNewRowsTile / 4, [&](Range tile) {
    Conditional conditional(model, features, neighbours, false);
    conditional.allow_jitter();
    Scratch scratch;
    Span v = scratch.matrix(m, tile.size);
    Span phi = scratch.matrix(model.q(), tile.size);
    whiten(*model.kernel, model.basis, rows.x.middleRows(tile.begin, tile.size), v);
    for (Index j = 0; j < tile.size; ++j) {
      const Index point = tile.begin + j;
      check_interrupt();
      conditional.condition(point, rows.x.middleRows(point, 1), v.col(j), 0);
      conditional.innovation(phi.col(j));
      for (Index k = 0; k < rows.trend.cols(); ++k) phi(m + k, j) += rows.trend(point, k);
      out.mean[point] = solution.mean(phi.col(j));
      if (out.want == Want::kVariance) out.variance[point] = conditional.variance();
      if (joint) contrasts.record(point, conditional);
    }
    if (out.want == Want::kVariance) {
      add_posterior_variance(solution, phi, out.variance.segment(tile.begin, tile.size));
    }
    if (joint) all_phi.middleCols(tile.begin, tile.size) = phi;
  });

  if (!joint || rows.size() == 0) return;
  contrasts.covariance(model, rows.x, out.covariance);
  multiply_lower(out.covariance, transposed(all_phi.topRows(m)), full(all_phi.topRows(m)), -1, 1);
  add_posterior_covariance(solution, all_phi, out.covariance);
}

}  // namespace leangp
