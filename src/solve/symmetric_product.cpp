#include "solve/symmetric_product.h"

#include "linalg/product.h"
#include "support/parallel.h"

namespace leangp {
namespace {

constexpr Index kStrip = 128;
constexpr Index kTileRows = 384;
constexpr Index kFewColumns = 3;  // up to this, multiply()'s packing costs more than it saves

// out += tile v
void add_product(View out, const ConstView& tile, const ConstView& v) {
  if (v.cols() > kFewColumns) return multiply(out, full(tile), full(v), 1, 1);
  for (Index k = 0; k < v.cols(); ++k) add_columns(out.col(k), tile, v.col(k));
}

// out += tile' v
void add_transposed_product(View out, const ConstView& tile, const ConstView& v) {
  if (v.cols() > kFewColumns) return multiply(out, transposed(tile), full(v), 1, 1);
  Scratch scratch;
  VectorSpan sums = scratch.vector(tile.cols());
  for (Index k = 0; k < v.cols(); ++k) {
    dot_columns(sums, tile, v.col(k));
    out.col(k) += sums;
  }
}

// What the first `width` columns of K(x, x) and their mirror image add to the product.
Matrix strip_product(const Kernel& kernel, const ConstView& x, const ConstView& v, Index width) {
  Matrix out = Matrix::Zero(v.rows(), v.cols());
  Tape tape(false);
  Scratch scratch;
  Span memory = scratch.matrix(kTileRows, width);
  for (Index top = 0; top < x.rows();) {
    const Index height = top == 0 ? width : std::min(kTileRows, x.rows() - top);
    View tile = memory.topRows(height);
    kernel.evaluate({x.middleRows(top, height), x.topRows(width)}, tile, tape);
    add_product(out.middleRows(top, height), tile, v.topRows(width));
    if (top > 0) add_transposed_product(out.topRows(width), tile, v.middleRows(top, height));
    top += height;
  }
  return out;
}

}  // namespace

Matrix symmetric_product(const Kernel& kernel, const ConstView& x, const ConstView& v) {
  const Partition strips = Partition::by_size({0, x.rows()}, kStrip);
  Matrix out = Matrix::Zero(v.rows(), v.cols());
  std::vector<Matrix> parts(strips.parts());
  parallel_ordered(
      strips.parts(),
      [&](Index strip) {
        const Index rest = x.rows() - strips[strip].begin;
        parts[strip] =
            strip_product(kernel, x.bottomRows(rest), v.bottomRows(rest), strips[strip].size);
      },
      [&](Index strip) {
        out.bottomRows(parts[strip].rows()) += parts[strip];
        parts[strip] = Matrix();
      });
  return out;
}

}  // namespace leangp
