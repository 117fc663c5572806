#include "solve/kept_factor.h"

#include <cmath>
#include <limits>
#include <random>

#include "kernels/matrices.h"
#include "linalg/cholesky.h"
#include "linalg/tall.h"

namespace leangp {
namespace {

constexpr Index kDraws = 384;
constexpr double kSdError = 0.005;
constexpr Index kPointsTile = 512;

BlockFactor whole_factor(const Model& model, const Span& memory, bool factored) {
  const Groups all = Groups::single(model.n());
  Scratch scratch;
  return {Block(model, all, 0, scratch), memory, factored};
}

// The exact GP on the rows J alone.
struct Region {
  Region(const Model& model, const std::vector<int>& region, const ConstView& draws,
         Scratch& scratch)
      : rows(region),
        factor(scratch.matrix(size(), size())),
        white_draws(scratch.matrix(draws.cols(), size())) {
    const Matrix x = rows_of(model.x, rows);
    const auto fill = [&] {
      kernel_lower(*model.kernel, x, factor);
      for (Index j = 0; j < size(); ++j) factor(j, j) += model.noise(rows[j]);
    };
    fill();
    mixed = try_mixed_cholesky(factor);
    if (!mixed) {
      fill();
      cholesky(factor);
    }
    transpose(white_draws, rows_of(draws, rows));
    solve(white_draws);
  }

  void solve(View b) const { mixed ? mixed_solve_right(b, factor) : solve_right(b, factor); }

  Index size() const { return static_cast<Index>(rows.size()); }

  // k_J' L_J^-T, with a row for each column of `cross`.
  Span whiten(const ConstView& cross, Scratch& scratch) const {
    Span near = scratch.matrix(size(), cross.cols());
    Span white = scratch.matrix(cross.cols(), size());
    parallel_ranges(cross.cols(), 64, [&](Range cols) {
      gather_rows(cross.middleCols(cols.begin, cols.size), rows.data(),
                  near.middleCols(cols.begin, cols.size));
    });
    transpose(white, near);
    solve(white);
    return white;
  }

  const std::vector<int>& rows;
  Span factor;
  Span white_draws;  // y_J' L_J^-T
  bool mixed;        // whether the factor is partly in single precision
};

void estimate_tile(const Solution& solution, const Region& region, const ConstView& weights,
                   const ConstView& x, const ConstView& trend, VectorView variance) {
  const Model& model = solution.model;
  Scratch scratch;
  Span cross = scratch.matrix(model.n(), x.rows());
  Span gaps = scratch.matrix(weights.cols(), x.rows());
  Span phi = scratch.matrix(model.q(), x.rows());
  kernel_matrix(*model.kernel, model.x, x, cross);
  const Span white = region.whiten(cross, scratch);
  multiply(gaps, transposed(weights), full(cross));
  multiply(gaps.topRows(kDraws), full(region.white_draws), transposed(white), -1, 1);

  global_features(model, x, trend, phi, variance);
  phi -= gaps.bottomRows(model.q());
  add_posterior_variance(solution, phi, variance);
  for (Index k = 0; k < white.cols(); ++k) variance.array() -= white.col(k).array().square();
  for (Index j = 0; j < x.rows(); ++j) {
    const double excess = squared_norm(gaps.col(j).head(kDraws)) / kDraws;
    variance[j] -= excess;
    // A mean of squares has a relative error of sqrt(2 / draws), and its root has half of that.
    const bool sure = excess / std::sqrt(2.0 * kDraws) < kSdError * variance[j];
    if (!sure) variance[j] = std::numeric_limits<double>::quiet_NaN();
  }
}

}  // namespace

KeptFactor::KeptFactor(const Model& model)
    : memory_(model.n(), model.n()), factor_(whole_factor(model, memory_, false)) {}

KeptFactor::KeptFactor(const Model& model, PooledMatrix factor)
    : memory_(std::move(factor)), factor_(whole_factor(model, memory_, true)) {}

// The members change only at the end, so that an interrupt leaves them whole.
void KeptFactor::draw_prior() {
  const Index n = memory_.rows();
  Matrix draws(n, kDraws);
  Matrix weights(n, kDraws + factor_.decorrelated.rows());
  std::mt19937_64 bits(n);  // a fixed stream, so that a row's estimate never changes
  for (Index i = 0; i < draws.size(); ++i) weights(i) = bits() % 2 == 0 ? 1 : -1;
  transpose(weights.rightCols(factor_.decorrelated.rows()), factor_.decorrelated);
  zero_upper(memory_);
  multiply(draws, lower(memory_), full(weights.leftCols(kDraws)));
  solve_left_transposed(weights, memory_);
  draws_ = std::move(draws);
  weights_ = std::move(weights);
}

Vector KeptFactor::estimate_variance(const Solution& solution, const std::vector<int>& region,
                                     const NewRows& rows) {
  if (draws_.size() == 0) draw_prior();
  Scratch scratch;
  const Region near(solution.model, region, draws_, scratch);
  Vector variance(rows.size());
  const Partition tiles = Partition::by_size({0, rows.size()}, kPointsTile);
  for (Index part = 0; part < tiles.parts(); ++part) {
    const Range tile = tiles[part];
    estimate_tile(solution, near, weights_, rows.x.middleRows(tile.begin, tile.size),
                  rows.trend.middleRows(tile.begin, tile.size),
                  variance.segment(tile.begin, tile.size));
  }
  return variance;
}

}  // namespace leangp
