#include "groups/prediction_groups.h"

#include <algorithm>
#include <numeric>

#include "kernels/matrices.h"

namespace leangp {
namespace {

constexpr Index kPointsAtOnce = 512;

// A range of the new points, once they are sorted by block, and the blocks that they fall in.
struct Batch {
  Range points;
  std::vector<int> blocks;
};

std::vector<int> order_by_block(const GroupedRows& rows) {
  std::vector<int> order(rows.blocks.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](int a, int b) { return rows.blocks[a] < rows.blocks[b]; });
  return order;
}

// If `whole` is true, the points of one block are never split between batches.
std::vector<Batch> make_batches(const Model& model, const Groups& blocks, const GroupedRows& rows,
                                const std::vector<int>& order, Range points, bool whole) {
  std::vector<Batch> batches;
  Index packed = 0;
  for (Index at = points.begin; at < points.end(); ++at) {
    const int block = rows.blocks[order[at]];
    const bool same = at > points.begin && block == rows.blocks[order[at - 1]];
    const Index size = block < 0 ? 0 : blocks.size(block);
    const bool starts = batches.empty() ||
                        (batches.back().points.size >= kNewRowsTile / 2 && !(same && whole)) ||
                        (!same && packed + size > 2 * pack_rows(model));
    if (starts) {
      batches.push_back({{at, 0}, {}});
      packed = 0;
    }
    if (block >= 0 && (starts || !same)) {
      batches.back().blocks.push_back(block);
      packed += size;
    }
    ++batches.back().points.size;
  }
  return batches;
}

// r = K_J* - V_J'v*, with a column for each point, which is zero outside its own block.
Span block_cross(const Pack& pack, const Batch& batch, const int* members, const GroupedRows& rows,
                 const ConstView& x, const ConstView& v, Scratch& scratch) {
  Span cross = scratch.matrix(pack.size(), x.rows());
  kernel_matrix(*pack.model.kernel, pack.x, x, cross);
  multiply(cross, transposed(pack.v()), full(v), -1, 1);
  for (Index j = 0; j < x.rows(); ++j) {
    for (Index k = 0; k < pack.count(); ++k) {
      if (batch.blocks[k] == rows.blocks[members[j]]) continue;
      cross.col(j).segment(pack.block(k).begin, pack.block(k).size).setZero();
    }
  }
  return cross;
}

// For a batch of points, fills phi, the vectors c (in `left`), and the residual variance or
// covariance given the rows of their blocks.
void reduce_batch(const Model& model, const GroupResidual& residual, const GroupedRows& rows,
                  const ConstView& trend, const Batch& batch, const int* members, View phi,
                  SparseVector* left, Prediction& out) {
  const Index count = batch.points.size;
  Scratch scratch;
  Span x = scratch.matrix(count, rows.x.cols());
  Span h = scratch.matrix(count, trend.cols());
  VectorSpan variance = scratch.vector(count);
  gather_rows(rows.x, members, x);
  gather_rows(trend, members, h);
  global_features(model, x, h, phi, variance);
  const bool joint = out.want == Want::kCovariance;
  Span within = scratch.matrix(joint ? count : 0, joint ? count : 0);
  if (joint) residual_covariance(model, x, phi, within);
  for (Index j = 0; j < count; ++j) rows.z.add_row(members[j], 1, left[j]);
  if (!batch.blocks.empty()) {
    const Pack pack(model, residual.blocks(), batch.blocks, scratch);
    Span precision = scratch.matrix(pack.size(), pack.size());
    Span a = scratch.matrix(pack.size(), count);
    const Span cross = block_cross(pack, batch, members, rows, x, phi.topRows(model.m()), scratch);
    pack.invert(precision);
    multiply(a, full(precision), full(cross));
    multiply(phi, full(pack.stacked), full(a), -1, 1);
    if (joint) multiply_lower(within, transposed(a), full(cross), -1, 1);
    for (Index j = 0; j < count; ++j) {
      variance[j] -= dot(a.col(j), cross.col(j));
      for (Index i = 0; i < pack.size(); ++i) residual.z().add_row(pack.rows[i], -a(i, j), left[j]);
    }
  }
  for (Index j = 0; j < count; ++j) {
    if (!joint) out.variance[members[j]] = std::max(variance[j], 0.0);
    for (Index i = j; joint && i < count && rows.blocks[members[i]] == rows.blocks[members[j]];
         ++i) {
      out.covariance(members[i], members[j]) = within(i, j);
    }
  }
}

}  // namespace

void add_group_means(const Model& model, const Groups& blocks, const GroupedRows& rows,
                     const ConstVectorView& effect_means, const ConstVectorView& row_weights,
                     VectorView out) {
  for (Index entry = 0; entry < rows.z.width(); ++entry) {
    for (Index j = 0; j < out.size(); ++j) {
      const int place = rows.z.place(j, entry);
      if (place >= 0 && place < effect_means.size()) {
        out[j] += rows.z.values(j, entry) * effect_means[place];
      }
    }
  }
  const std::vector<int> order = order_by_block(rows);
  const std::vector<Batch> batches =
      make_batches(model, blocks, rows, order, {0, out.size()}, false);
  parallel_for(static_cast<Index>(batches.size()), [&](Index index) {
    const Batch& batch = batches[index];
    if (batch.blocks.empty()) return;
    const int* members = order.data() + batch.points.begin;
    Scratch scratch;
    const Pack pack(model, blocks, batch.blocks, scratch);
    Span x = scratch.matrix(batch.points.size, rows.x.cols());
    Span v = scratch.matrix(model.m(), batch.points.size);
    Span weights = scratch.matrix(pack.size(), 1);
    gather_rows(rows.x, members, x);
    gather_rows(row_weights, pack.rows.data(), weights);
    whiten(*model.kernel, model.basis, x, v);
    const Span cross = block_cross(pack, batch, members, rows, x, v, scratch);
    for (Index j = 0; j < x.rows(); ++j) out[members[j]] += dot(cross.col(j), weights.col(0));
  });
}

Matrix account_for_effects(const GroupResidual& residual, const std::vector<SparseVector>& left,
                           View phi) {
  const Matrix& explained = residual.explained();
  parallel_for(phi.cols(), [&](Index j) {
    for (const auto& [place, value] : left[j]) {
      if (place < explained.cols()) {
        combine(phi.col(j), 1, phi.col(j), -value, explained.col(place));
      }
    }
  });
  return residual.factor().whiten(left);
}

void predict_groups(const Solution& solution, const GroupResidual& residual,
                    const GroupedRows& rows, const ConstView& trend, Prediction& out) {
  const Model& model = solution.model;
  const Index count = rows.x.rows();
  const bool joint = out.want == Want::kCovariance;
  const std::vector<int> order = order_by_block(rows);
  for (Index first = 0; first < count; first += joint ? count : kPointsAtOnce) {
    const Range points{first, joint ? count : std::min(kPointsAtOnce, count - first)};
    const std::vector<Batch> batches =
        make_batches(model, residual.blocks(), rows, order, points, joint);
    Matrix phi(model.q(), points.size);
    std::vector<SparseVector> left(points.size);
    parallel_for(static_cast<Index>(batches.size()), [&](Index index) {
      const Range own = batches[index].points;
      reduce_batch(model, residual, rows, trend, batches[index], order.data() + own.begin,
                   phi.middleCols(own.begin - first, own.size), &left[own.begin - first], out);
    });
    if (joint) {  // the covariance is in the points' original order
      Matrix unsorted(model.q(), count);
      std::vector<SparseVector> moved(count);
      for (Index j = 0; j < count; ++j) {
        unsorted.col(order[j]) = phi.col(j);
        moved[order[j]] = std::move(left[j]);
      }
      const Matrix white = account_for_effects(residual, moved, unsorted);
      multiply_lower(out.covariance, full(white), transposed(white), 1, 1);
      return add_posterior_covariance(solution, unsorted, out.covariance);
    }
    Vector variance = row_squares(account_for_effects(residual, left, phi));
    add_posterior_variance(solution, phi, variance);
    for (Index j = 0; j < points.size; ++j) out.variance[order[first + j]] += variance[j];
  }
}

}  // namespace leangp
