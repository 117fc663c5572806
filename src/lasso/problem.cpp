#include "lasso/problem.h"

#include <cmath>

#include "linalg/cholesky.h"
#include "linalg/product.h"
#include "support/parallel.h"
#include "support/scratch.h"

namespace leangp {
namespace {

constexpr Index kTileRows = 640;

// The lower triangle of [H L y]' N^-1 [H L y].
Matrix weighted_gram(const ConstView& factor, const ConstView& targets,
                     const ConstVectorView& noise) {
  const Index size = factor.cols() + targets.cols();
  const Index p = targets.cols() - 1;
  Matrix gram = Matrix::Zero(size, size);
  const Partition tiles = Partition::by_size({0, factor.rows()}, kTileRows);
  for (Index part = 0; part < tiles.parts(); ++part) {
    const Range rows = tiles[part];
    Scratch scratch;
    Span tile = scratch.matrix(size, rows.size);
    parallel_ranges(rows.size, 64, [&](Range strip) {
      const Index first = rows.begin + strip.begin;
      View out = tile.middleCols(strip.begin, strip.size);
      transpose(out.topRows(p), targets.block(first, 0, strip.size, p));
      transpose(out.middleRows(p, factor.cols()), factor.middleRows(first, strip.size));
      transpose(out.bottomRows(1), targets.block(first, p, strip.size, 1));
      for (Index j = 0; j < strip.size; ++j) scale(out.col(j), 1 / std::sqrt(noise[first + j]));
    });
    multiply_lower(gram, full(tile), transposed(tile), 1, 1);
  }
  return gram;
}

}  // namespace

// The Cholesky factorisation of the Gram matrix eliminates the trend's columns first. The next
// diagonal block of the factor is then C, and the row below C is d'.
Vector reduce_to_lasso(View factor, const ConstView& targets, const ConstVectorView& noise) {
  const Index rank = factor.cols();
  const Index p = targets.cols() - 1;
  Matrix gram = weighted_gram(factor, targets, noise);
  add_to_diagonal(gram.block(p, p, rank, rank), 1);
  cholesky(gram.leftCols(rank + p));
  zero_upper(gram);

  parallel_ranges(factor.rows(), kTileRows, [&](Range rows) {
    Scratch scratch;
    Span tile = scratch.matrix(rows.size, rank);
    tile = factor.middleRows(rows.begin, rows.size);
    multiply(factor.middleRows(rows.begin, rows.size), full(tile),
             lower(gram.block(p, p, rank, rank)));
  });
  return gram.row(rank + p).segment(p, rank);
}

}  // namespace leangp
