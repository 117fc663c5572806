#include "kernels/matrices.h"

#include "linalg/product.h"
#include "support/parallel.h"

namespace leangp {
namespace {

constexpr Index kTileRows = 256;
constexpr Index kTileCols = 64;

template <class Body>
void for_each_tile(Range rows, const Body& body) {
  for (Index top = rows.begin; top < rows.end(); top += kTileRows) {
    body(Range{top, std::min(kTileRows, rows.end() - top)});
  }
}

Pairs pairs_of(const ConstView& a, Range rows, const ConstView& b, Range cols, bool lower) {
  return {a.middleRows(rows.begin, rows.size), b.middleRows(cols.begin, cols.size), lower};
}

View block_of(View x, Range rows, Range cols) {
  return x.block(rows.begin, cols.begin, rows.size, cols.size);
}

void pull_back_tile(const Kernel& kernel, const Pairs& pairs, View adjoint, Tape& tape,
                    KernelGradient gradient) {
  Scratch scratch;
  Span value = scratch.matrix(adjoint.rows(), adjoint.cols());
  tape.clear();
  kernel.record(pairs, value, tape);
  kernel.pull_back(pairs, value, adjoint, tape, gradient);
}

}  // namespace

void kernel_matrix(const Kernel& kernel, const ConstView& a, const ConstView& b, View out) {
  const Partition col_parts = Partition::by_size({0, b.rows()}, kTileCols);
  const Index tall = 16 * kTileRows;  // so that a few long columns are shared out too
  const Index row_parts = ceil_div(a.rows(), tall);
  parallel_for(row_parts * col_parts.parts(), [&](Index task) {
    const Range cols = col_parts[task / row_parts];
    const Index top = task % row_parts * tall;
    Tape tape(false);
    for_each_tile({top, std::min(tall, a.rows() - top)}, [&](Range rows) {
      kernel.evaluate(pairs_of(a, rows, b, cols, false), block_of(out, rows, cols), tape);
    });
  });
}

void kernel_lower(const Kernel& kernel, const ConstView& x, View out) {
  parallel_ranges(x.rows(), kTileCols, [&](Range cols) {
    Tape tape(false);
    for_each_tile({cols.begin, x.rows() - cols.begin}, [&](Range rows) {
      kernel.evaluate(pairs_of(x, rows, x, cols, rows.begin == cols.begin),
                      block_of(out, rows, cols), tape);
    });
  });
}

void add_kernel_sum(const Kernel& kernel, const ConstView& x, const ConstView& points,
                    const ConstVectorView& weights, VectorView out) {
  if (points.rows() == 0) return;
  parallel_ranges(x.rows(), 2 * kTileCols, [&](Range cols) {
    Tape tape(false);
    Scratch scratch;
    Span tile = scratch.matrix(kTileRows, cols.size);
    for_each_tile({0, points.rows()}, [&](Range rows) {
      View value = tile.topRows(rows.size);
      kernel.evaluate(pairs_of(points, rows, x, cols, false), value, tape);
      for (Index j = 0; j < cols.size; ++j) {
        out[cols.begin + j] += dot(value.col(j), weights.segment(rows.begin, rows.size));
      }
    });
  });
}

// Half of the diagonal and all that lies below it is half of the symmetric sum.
void pull_back_lower(const Kernel& kernel, const ConstView& x, View adjoint,
                     VectorView parameters) {
  const Partition strips = Partition::by_size({0, x.rows()}, kTileCols);
  Vector half = Vector::Zero(parameters.size());
  add_in_order(half, strips.parts(), [&](Index strip) {
    const Range cols = strips[strip];
    View corner = block_of(adjoint, cols, cols);
    zero_upper(corner);
    for (Index j = 0; j < cols.size; ++j) corner(j, j) /= 2;
    Vector sum = Vector::Zero(parameters.size());
    Matrix no_points;
    Tape tape(true);
    for_each_tile({cols.begin, x.rows() - cols.begin}, [&](Range rows) {
      pull_back_tile(kernel, pairs_of(x, rows, x, cols, rows.begin == cols.begin),
                     block_of(adjoint, rows, cols), tape, {sum.data(), no_points});
    });
    return sum;
  });
  combine(parameters, 1, parameters, 2, half);
}

void pull_back_matrix(const Kernel& kernel, const ConstView& a, const ConstView& b, View adjoint,
                      KernelGradient gradient) {
  const Partition strips = Partition::by_size({0, a.rows()}, 2 * kTileCols);
  const Partition tiles = Partition::by_size({0, b.rows()}, 2 * kTileCols);
  Vector total = Vector::Zero(kernel.parameter_count());
  add_in_order(total, strips.parts(), [&](Index strip) {
    const Range rows = strips[strip];
    const Range moved = gradient.points.rows() > 0 ? rows : Range{0, 0};
    Vector sum = Vector::Zero(total.size());
    Tape tape(true);
    for (Index tile = 0; tile < tiles.parts(); ++tile) {
      pull_back_tile(kernel, pairs_of(a, rows, b, tiles[tile], false),
                     block_of(adjoint, rows, tiles[tile]), tape,
                     {sum.data(), gradient.points.middleRows(moved.begin, moved.size)});
    }
    return sum;
  });
  for (Index k = 0; k < total.size(); ++k) gradient.parameters[k] += total[k];
}

}  // namespace leangp
