#include "lasso/problem.h"

#include <cmath>

#include "linalg/cholesky.h"
#include "linalg/product.h"
#include "support/parallel.h"
#include "support/scratch.h"

namespace leangp {
namespace {

constexpr Index kTileRows = 640;

// The lower triangle of [L H y]' N^-1 [L H y].
Matrix weighted_gram(const ConstView& factor, const ConstView& targets,
                     const ConstVectorView& noise) {
  const Index size = factor.cols() + targets.cols();
  Matrix gram = Matrix::Zero(size, size);
  const Partition tiles = Partition::by_size({0, factor.rows()}, kTileRows);
  for (Index part = 0; part < tiles.parts(); ++part) {
    const Range rows = tiles[part];
    Scratch scratch;
    Span tile = scratch.matrix(size, rows.size);
    parallel_ranges(rows.size, 64, [&](Range strip) {
      const Index first = rows.begin + strip.begin;
      View out = tile.middleCols(strip.begin, strip.size);
      transpose(out.topRows(factor.cols()), factor.middleRows(first, strip.size));
      transpose(out.bottomRows(targets.cols()), targets.middleRows(first, strip.size));
      for (Index j = 0; j < strip.size; ++j) scale(out.col(j), 1 / std::sqrt(noise[first + j]));
    });
    multiply_lower(gram, full(tile), transposed(tile), 1, 1);
  }
  return gram;
}

}  // namespace

// Factoring the sums leaves C in the corner, and below it the rows of (C^-1 L' N^-1 [H y])'.
LassoTarget reduce_to_lasso(View factor, const ConstView& targets, const ConstVectorView& noise) {
  const Index rank = factor.cols();
  const Index p = targets.cols() - 1;
  Matrix gram = weighted_gram(factor, targets, noise);
  add_to_diagonal(gram.topLeftCorner(rank, rank), 1);
  cholesky(gram.leftCols(rank + p));
  zero_upper(gram);
  LassoTarget target{gram.row(rank + p).head(rank), gram.row(rank + p).segment(rank, p)};
  solve_backward(target.trend, gram.block(rank, rank, p, p));
  for (Index k = 0; k < p; ++k) target.d -= target.trend[k] * gram.row(rank + k).head(rank);

  parallel_ranges(factor.rows(), kTileRows, [&](Range rows) {
    Scratch scratch;
    Span tile = scratch.matrix(rows.size, rank);
    tile = factor.middleRows(rows.begin, rows.size);
    multiply(factor.middleRows(rows.begin, rows.size), full(tile),
             lower(gram.topLeftCorner(rank, rank)));
  });
  return target;
}

}  // namespace leangp
