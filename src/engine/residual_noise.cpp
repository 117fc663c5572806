// With Lambda = noise, Vbar is linear in T, so the second pass is a single product with V, or
// with K_mn if K_mm is well conditioned. Vbar V' and the noise's derivative follow from the sums.
#include <cmath>
#include <limits>

#include "engine/prediction.h"
#include "engine/residual.h"
#include "linalg/product.h"

namespace leangp {
namespace {

class NoiseResidual final : public Residual {
 public:
  NoiseResidual(const Model& model, bool variational) : model_(model), variational_(variational) {}

  Sums accumulate() override {
    return sum_tiles(model_,
                     [&](Range rows, Tape& tape, Sums& sums) { add_tile(rows, tape, sums); });
  }

  Gradient pull_back(const Posterior& posterior, bool moves_points) override {
    inverse_b_ = posterior.inverse_b();
    const bool lacks_kernel = model_.m() == 0 && !variational_;
    if (lacks_kernel) return {model_, moves_points};
    whitens_ = error_without_whitening() > 1e-5;
    const PooledMatrix map = adjoint_map(posterior);
    const Partition chunks = row_chunks(model_.n(), model_.m());
    Gradient total(model_, moves_points);
    add_in_order(total, chunks.parts(), [&](Index chunk) {
      Gradient gradient(model_, moves_points, false);
      Tape tape(true);
      for_each_tile(chunks[chunk], model_.m(),
                    [&](Range rows) { pull_back_tile(rows, map, posterior.w, tape, gradient); });
      return gradient;
    });
    return total;
  }

  void fill_marginals(const Posterior& posterior, Marginals& out) const override {
    parallel_ranges(model_.n(), kNewRowsTile, [&](Range rows) {
      Scratch scratch;
      Span phi = scratch.matrix(model_.q(), rows.size);
      VectorSpan own = scratch.vector(rows.size);
      global_features(model_, model_.points(rows),
                      model_.targets.block(rows.begin, 0, rows.size, model_.targets.cols() - 1),
                      phi, own);
      if (!variational_) own.setZero();
      out.record(posterior, phi, own, [&](Index j) { return rows.begin + j; });
    });
  }

  // Titsias's term: tr(Lambda^-1 (K - V'V)) / 2.
  double penalty(const Sums& total) const override {
    const Index m = model_.m();
    return variational_ ? (total.prior_trace - trace(total.gram.topLeftCorner(m, m))) / 2 : 0;
  }

  // Vbar V' = (E S)_vv, to which the penalty adds -S_vv.
  void add_shared(const Sums& total, const Posterior& posterior,
                  Gradient& gradient) const override {
    const Index m = model_.m();
    posterior.add_noise_terms(total, inverse_b_, 1, gradient);
    for (Index j = 0; j < m && variational_; ++j) {
      VectorView column = gradient.outer.col(j).tail(m - j);
      combine(column, 1, column, -1, total.gram.col(j).segment(j, m - j));
    }
    gradient.noise -= 2 * penalty(total);
  }

 private:
  bool weighted() const { return model_.weights.size() > 0; }

  void add_tile(Range rows, Tape& tape, Sums& sums) const {
    const Index m = model_.m();
    Scratch scratch;
    Span cross = scratch.matrix(m, rows.size);
    Span stacked = scratch.matrix(model_.q(), rows.size);
    VectorSpan prior = scratch.vector(rows.size);
    model_.kernel->evaluate({model_.basis.points, model_.points(rows)}, cross, tape);
    model_.kernel->diagonal(model_.points(rows), prior);
    multiply(stacked.topRows(m), lower(model_.basis.whitener), full(cross));
    for (Index j = 0; j < rows.size; ++j) {
      const Index row = rows.begin + j;
      model_.copy_targets(row, stacked.col(j));
      sums.prior_trace += prior[j] / model_.noise(row);
      if (!weighted()) continue;
      scale(stacked.col(j), std::sqrt(model_.weights[row]));
      sums.log_det -= std::log(model_.weights[row]);
    }
    multiply_lower(sums.gram, full(stacked), transposed(stacked), 1 / model_.noise_variance, 1);
    sums.log_det += static_cast<double>(rows.size) * std::log(model_.noise_variance);
    sums.rows += static_cast<double>(rows.size);
  }

  // Using K_mn in place of V saves a fifth of the work, but multiplies rounding errors by the
  // condition number of K_mm rather than its square root. Returns a rough bound on the resulting
  // error in each row's part of the gradient.
  double error_without_whitening() const {
    const Basis& basis = model_.basis;
    Vector prior(basis.size());
    model_.kernel->diagonal(basis.points, prior);
    const double size = prior.size() > 0 ? prior.mean() : 0;
    const double weight = weighted() ? model_.weights.mean() : 1;
    return std::numeric_limits<double>::epsilon() * (size * basis.whitener.squaredNorm()) *
           (size * weight / model_.noise_variance);
  }

  // A row's Kbar is map (v, e, h) / noise, where e = y - h'beta. With p = L^-T w_v and C = B^-1,
  // the map is [L^-T (C_vv - I) + p w_v', p, L^-T C_vh], where the I comes from the trace penalty,
  // and h enters only in the restricted likelihood. Without whitening, the map is applied to the
  // row's column of K_mn in place of v, so its first block is multiplied by L^-1.
  PooledMatrix adjoint_map(const Posterior& posterior) const {
    const Index m = model_.m();
    PooledMatrix inner(m, m);
    copy_lower(inner, inverse_b_.topLeftCorner(m, m));
    if (variational_) add_to_diagonal(inner, -1);
    PooledMatrix map(m, posterior.integrated + 1);
    dot_columns(map.col(m), model_.basis.whitener, posterior.w.head(m));
    if (whitens_) {
      mirror_lower(inner);
      multiply(map.leftCols(m), transposed(lower(model_.basis.whitener)), full(inner));
      multiply(map.leftCols(m), full(map.col(m)), transposed(posterior.w.head(m)), 1, 1);
    } else {
      map.leftCols(m) = unwhiten(model_.basis, inner);
      multiply(map.leftCols(m), full(map.col(m)), transposed(map.col(m)), 1, 1);
    }
    for (Index k = m; k < posterior.integrated; ++k) {
      dot_columns(map.col(k + 1), model_.basis.whitener, inverse_b_.col(k).head(m));
    }
    return map;
  }

  void pull_back_tile(Range rows, const ConstView& map, const Vector& w, Tape& tape,
                      Gradient& gradient) const {
    const Index m = model_.m();
    const Pairs pairs{model_.basis.points, model_.points(rows)};
    Scratch scratch;
    Span stacked = scratch.matrix(map.cols(), rows.size);
    Span adjoint = scratch.matrix(m, rows.size);
    Span apart = scratch.matrix(m, whitens_ ? rows.size : 0);
    View cross = whitens_ ? View(apart) : View(stacked.topRows(m));
    VectorSpan per_row = scratch.vector(rows.size);
    model_.kernel->evaluate(pairs, cross, tape);
    if (whitens_) multiply(stacked.topRows(m), lower(model_.basis.whitener), full(cross));
    per_row.setZero();
    add_columns(per_row, model_.targets.middleRows(rows.begin, rows.size), w.tail(w.size() - m));
    for (Index j = 0; j < rows.size; ++j) stacked(m, j) = per_row[j];
    const Index trend = map.cols() - m - 1;
    transpose(stacked.bottomRows(trend), model_.targets.block(rows.begin, 0, rows.size, trend));
    multiply(adjoint, full(map), full(stacked), 1 / model_.noise_variance);
    for (Index j = 0; weighted() && j < rows.size; ++j) {
      scale(adjoint.col(j), model_.weights[rows.begin + j]);
    }
    model_.kernel->pull_back(pairs, cross, adjoint, tape, gradient.for_inducing());
    if (!variational_) return;
    for (Index j = 0; j < rows.size; ++j) per_row[j] = 0.5 / model_.noise(rows.begin + j);
    model_.kernel->pull_back_diagonal(pairs.b, per_row, gradient.kernel.data());
  }

  const Model& model_;
  bool variational_;
  bool whitens_ = false;
  PooledMatrix inverse_b_;
};

}  // namespace

std::unique_ptr<Residual> noise_residual(const Model& model, bool variational) {
  return std::make_unique<NoiseResidual>(model, variational);
}

}  // namespace leangp
