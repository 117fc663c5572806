#include "engine/prediction.h"
#include "kernels/matrices.h"
#include "linalg/cholesky.h"

namespace leangp {
namespace {

// Predicts the new points that fall in one block.
class BlockPredictor {
 public:
  BlockPredictor(const Solution& solution, const Block& block, const BlockFactor& factor)
      : solution_(solution), block_(block), factor_(factor) {}

  // Predicts the new points that `groups` lists under `group`.
  void predict_group(const NewRows& rows, const Groups& groups, Index group, Prediction& out,
                     Matrix& all_phi) const {
    const Index count = groups.size(group);
    // The whole factor is read once for each tile, so a large factor calls for large tiles.
    const Index tile = out.want == Want::kCovariance
                           ? count
                           : std::clamp(block_.size() / 2, kNewRowsTile, 6 * kNewRowsTile);
    for (Index first = 0; first < count; first += tile) {
      check_interrupt();
      predict(rows, groups.rows(group) + first, std::min(tile, count - first), out, all_phi);
    }
  }

 private:
  // Fills the variances, or else these points' residual covariances and columns of `all_phi`.
  void predict(const NewRows& rows, const int* members, Index count, Prediction& out,
               Matrix& all_phi) const {
    const Model& model = solution_.model;
    Scratch scratch;
    Span x = scratch.matrix(count, rows.x.cols());
    Span trend = scratch.matrix(count, rows.trend.cols());
    Span phi = scratch.matrix(model.q(), count);
    VectorSpan variance = scratch.vector(count);
    gather_rows(rows.x, members, x);
    gather_rows(rows.trend, members, trend);
    global_features(model, x, trend, phi, variance);
    const Span white = whitened_cross(x, phi, scratch);

    if (out.want == Want::kCovariance) {
      Span within = scratch.matrix(count, count);
      residual_covariance(model, x, phi, within);
      multiply_lower(within, full(white), transposed(white), -1, 1);
      for (Index j = 0; j < count; ++j) {
        for (Index i = j; i < count; ++i) out.covariance(members[i], members[j]) = within(i, j);
      }
    }
    multiply(phi, full(factor_.decorrelated), transposed(white), -1, 1);
    if (out.want == Want::kCovariance) {
      for (Index j = 0; j < count; ++j) all_phi.col(members[j]) = phi.col(j);
      return;
    }
    for (Index k = 0; k < white.cols(); ++k) variance.array() -= white.col(k).array().square();
    variance = variance.cwiseMax(0);
    add_posterior_variance(solution_, phi, variance);
    for (Index j = 0; j < count; ++j) out.variance[members[j]] = variance[j];
  }

  // r' L_R^-T, with a row for each point. The block's rows are the kernel's first argument, so that
  // the rounding of one point's prediction does not depend on the other new points.
  Span whitened_cross(const ConstView& x, const ConstView& phi, Scratch& scratch) const {
    const Model& model = solution_.model;
    Span white = scratch.matrix(x.rows(), block_.size());
    parallel_ranges(block_.size(), kNewRowsTile, [&](Range part) {
      Scratch inner;
      Span cross = inner.matrix(part.size, x.rows());
      kernel_matrix(*model.kernel, block_.x.middleRows(part.begin, part.size), x, cross);
      transpose(white.middleCols(part.begin, part.size), cross);
    });
    multiply(white, transposed(phi.topRows(model.m())), full(block_.v()), -1, 1);
    solve_right(white, factor_.factor);
    return white;
  }

  const Solution& solution_;
  const Block& block_;
  const BlockFactor& factor_;
};

}  // namespace

BlockFactor::BlockFactor(const Block& block, const Span& memory, bool factored) : factor(memory) {
  if (!factored) block.factor(factor);
  Scratch scratch;
  decorrelated = block.decorrelated(factor, scratch);
}

void predict_block_means(const Model& model, const Groups& blocks,
                         const ConstView& inducing_weights, const ConstVectorView& row_weights,
                         const ConstView& x, const Groups& new_blocks, VectorView out) {
  parallel_for(blocks.count(), [&](Index block) {
    const Index count = new_blocks.size(block);
    if (count == 0) return;
    Scratch scratch;
    Span points = scratch.matrix(count, x.cols());
    Span known = scratch.matrix(blocks.size(block), x.cols());
    Span weights = scratch.matrix(known.rows(), 1);
    VectorSpan mean = scratch.vector(count);
    gather_rows(x, new_blocks.rows(block), points);
    gather_rows(model.x, blocks.rows(block), known);
    gather_rows(row_weights, blocks.rows(block), weights);
    mean.setZero();
    add_kernel_sum(*model.kernel, points, model.basis.points, inducing_weights.col(block), mean);
    add_kernel_sum(*model.kernel, points, known, weights.col(0), mean);
    for (Index j = 0; j < count; ++j) out[new_blocks.rows(block)[j]] = mean[j];
  });
}

void predict_blocks(const Solution& solution, const Groups& blocks, const NewRows& rows,
                    const Groups& new_blocks, Prediction& out) {
  const bool joint = out.want == Want::kCovariance;
  Matrix phi(solution.model.q(), joint ? rows.size() : 0);
  parallel_for(blocks.count(), [&](Index index) {
    if (new_blocks.size(index) == 0) return;
    Scratch scratch;
    const Block block(solution.model, blocks, index, scratch);
    const BlockFactor factor(block, scratch.matrix(block.size(), block.size()));
    BlockPredictor(solution, block, factor).predict_group(rows, new_blocks, index, out, phi);
  });
  if (joint) add_posterior_covariance(solution, phi, out.covariance);
}

void predict_exactly(const Solution& solution, const BlockFactor& factor, const NewRows& rows,
                     Prediction& out) {
  const bool joint = out.want == Want::kCovariance;
  Matrix phi(solution.model.q(), joint ? rows.size() : 0);
  const Groups all = Groups::single(solution.model.n());
  Scratch scratch;
  const Block block(solution.model, all, 0, scratch);
  BlockPredictor(solution, block, factor)
      .predict_group(rows, Groups::single(rows.size()), 0, out, phi);
  if (joint) add_posterior_covariance(solution, phi, out.covariance);
}

}  // namespace leangp
