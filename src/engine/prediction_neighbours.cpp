// Each new point is conditioned on training rows alone, never on other new points. The joint
// covariance is that of the resulting prediction errors under the whole residual process, so it is
// positive semi-definite and its diagonal is the variance.
#include "engine/prediction.h"
#include "kernels/matrices.h"

namespace leangp {
namespace {

constexpr Index kSlabEntries = 1 << 23;

// Each point's error as a combination of members: the new points, then the training rows in use.
class Contrasts {
 public:
  Contrasts(Neighbours neighbours, Index size)
      : weights_(Matrix::Zero(neighbours.most + 1, size)), rows_(weights_.size(), -1) {}

  void record(Index point, const Conditional& conditional) {
    for (Index j = 0; j < conditional.count(); ++j) {
      weights_(j + 1, point) = conditional.contrast()[j];
      rows_[point * weights_.rows() + j + 1] = conditional.rows()[j];
    }
    weights_(0, point) = 1;
  }

  // out = C (K + noise) C'
  void covariance(const Model& model, const ConstView& new_x, View out) {
    list_members(model, new_x);
    const Index members = x_.rows();
    const Partition slabs =
        Partition::by_size({0, out.cols()}, std::max<Index>(kSlabEntries / members, 8));
    for (Index part = 0; part < slabs.parts(); ++part) {
      const Range slab = slabs[part];
      Matrix half(slab.size, members);  // C (K + noise), for the slab's points
      parallel_ranges(members, 32, [&](Range strip) {
        Scratch scratch;
        Span prior = scratch.matrix(strip.size, members);
        Span applied = scratch.matrix(strip.size, slab.size);
        kernel_matrix(*model.kernel, x_.middleRows(strip.begin, strip.size), x_, prior);
        for (Index i = 0; i < strip.size; ++i) prior(i, strip.begin + i) += noise_[strip.begin + i];
        for (Index j = 0; j < slab.size; ++j) apply(slab.begin + j, prior, applied.col(j));
        transpose(half.middleCols(strip.begin, strip.size), applied);
      });
      parallel_for(out.cols(), [&](Index point) {
        apply(point, half, out.col(point).segment(slab.begin, slab.size));
      });
    }
  }

 private:
  void list_members(const Model& model, const ConstView& new_x) {
    const Index points = new_x.rows();
    std::vector<int> used;
    std::vector<int> place(model.n(), -1);
    for (Index entry = 0; entry < weights_.size(); ++entry) {
      const int row = rows_[entry];
      if (row >= 0 && place[row] < 0) {
        place[row] = static_cast<int>(points + used.size());
        used.push_back(row);
      }
      members_.push_back(row < 0 ? entry / weights_.rows() : place[row]);
    }
    x_.resize(points + static_cast<Index>(used.size()), new_x.cols());
    x_.topRows(points) = new_x;
    gather_rows(model.x, used.data(), x_.bottomRows(x_.rows() - points));
    noise_.assign(points, 0.0);
    for (const int row : used) noise_.push_back(model.noise(row));
  }

  // out = columns * (the point's contrast)
  void apply(Index point, const ConstView& columns, VectorView out) const {
    out.setZero();
    for (Index j = 0; j < weights_.rows(); ++j) {
      combine(out, 1, out, weights_(j, point), columns.col(members_[point * weights_.rows() + j]));
    }
  }

  Matrix weights_;
  std::vector<int> rows_;
  std::vector<Index> members_;
  Matrix x_;
  std::vector<double> noise_;
};

}  // namespace

void predict_neighbours(const Solution& solution, const NewRows& rows, Neighbours neighbours,
                        Prediction& out) {
  const Model& model = solution.model;
  const Index m = model.m();
  const bool joint = out.want == Want::kCovariance;
  const Matrix features = all_features(model);
  Matrix all_phi(model.q(), joint ? rows.size() : 0);
  Contrasts contrasts(neighbours, all_phi.cols());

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
