// The effect of conditioning on training rows, for weighted sums of the function at new points.
// engine/prediction.h has the notation, and R/approx-average.R combines the results.
#include <optional>

#include "conversions-engine.h"
#include "engine/prediction.h"
#include "linalg/cholesky.h"
#include "solve/kept_factor.h"

using namespace leangp;

// The kriging weights a = R^-1 r for each point, laid out like `nearest`.
// [[Rcpp::export(rng = false)]]
SEXP core_neighbour_weights(SEXP model, SEXP whitener, SEXP x, SEXP nearest, int threads) {
  const Model parts = with_whitener(model, whitener);
  const ConstSpan points = as_matrix(x, -1, parts.x.cols());
  const Neighbours neighbours = as_neighbours(nearest, points.rows());
  Rcpp::NumericMatrix out(Rf_nrows(nearest), Rf_ncols(nearest));
  Span weights = span_of(out);
  run_core(*parts.kernel, threads, [&] {
    const Matrix features = all_features(parts);
    parallel_ranges(points.rows(), kNewRowsTile / 4, [&](Range tile) {
      Conditional conditional(parts, features, neighbours, false);
      conditional.allow_jitter();
      Scratch scratch;
      Span v = scratch.matrix(parts.m(), tile.size);
      whiten(*parts.kernel, parts.basis, points.middleRows(tile.begin, tile.size), v);
      for (Index j = 0; j < tile.size; ++j) {
        const Index point = tile.begin + j;
        check_interrupt();
        conditional.condition(point, points.middleRows(point, 1), v.col(j), 0);
        const Index count = conditional.count();
        weights.col(point).head(count) = -conditional.contrast().head(count);
      }
    });
  });
  return out;
}

// Conditions weighted sums on one block J, which is all the rows of `model`. Each sum has a row of
// `cross` (its K_*J) and a row of `v` (its features). For each sum, returns r'a in `explained`,
// T_J a as a row of `shift`, and the vector a as a column of `weights`. `handle` is an exact GP's
// kept factor, or NULL. With one, the weights are left out, since only groups need them.
// [[Rcpp::export(rng = false)]]
SEXP core_block_reduction(SEXP model, SEXP whitener, SEXP cross, SEXP v, SEXP handle, int threads) {
  const Model parts = with_whitener(model, whitener);
  Matrix white = as_matrix(cross, -1, parts.n());
  const ConstSpan features = as_matrix(v, white.rows(), parts.m());
  const KeptFactor* kept = handle == R_NilValue ? nullptr : &*Rcpp::XPtr<KeptFactor>(handle);
  require(kept == nullptr || kept->suits(parts), "the factor does not match the rows");
  const Groups all(std::vector<int>(parts.n(), 0), 1);
  Matrix shift(white.rows(), parts.q());
  Matrix weights(parts.n(), kept == nullptr ? white.rows() : 0);
  run_core(*parts.kernel, threads, [&] {
    Scratch scratch;
    const Block block(parts, all, 0, scratch);
    std::optional<BlockFactor> fresh;
    if (kept == nullptr) fresh.emplace(block, scratch.matrix(block.size(), block.size()));
    const BlockFactor& own = fresh ? *fresh : kept->factor();
    multiply(white, full(features), full(block.v()), -1, 1);
    solve_right(white, own.factor);
    multiply(shift, full(white), transposed(own.decorrelated));
    if (kept != nullptr) return;
    transpose(weights, white);
    solve_left_transposed(weights, own.factor);
  });
  const Vector explained = white.rowwise().squaredNorm();
  return Record()
      .add("explained", to_r(explained))
      .add("shift", shift)
      .add("weights", weights)
      .list();
}
