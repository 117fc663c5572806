// Each routine halves its matrix, so that nearly all the work lands in large products.
#include "linalg/cholesky.h"

#include <cmath>

#include "linalg/product.h"
#include "support/errors.h"
#include "support/parallel.h"

namespace leangp {
namespace {

constexpr Index kSmallFactor = 128;  // sizes at which the direct loops beat a further split
constexpr Index kSmallSolve = 64;
constexpr Index kCachedTriangle = 384;  // a triangle that every thread can keep in its cache
constexpr Index kSolveRows = 192;

Index first_half(Index size) { return round_up(size / 2, 24); }

// How many leading columns the mixed routines keep in double precision.
Index double_columns(Index size) { return size / 16; }

void solve_by_halves(View b, const ConstView& l) {
  const Index size = b.cols();
  if (size <= kSmallSolve) {
    return simd::primitives().solve_right(b.rows(), size, l.data(), l.outerStride(), b.data(),
                                          b.outerStride());
  }
  const Index head = first_half(size);
  const Index tail = size - head;
  solve_right(b.leftCols(head), l.topLeftCorner(head, head));
  multiply(b.rightCols(tail), full(b.leftCols(head)), transposed(l.block(head, 0, tail, head)), -1,
           1);
  solve_right(b.rightCols(tail), l.block(head, head, tail, tail));
}

}  // namespace

void solve_right(View b, const ConstView& l) {
  if (b.size() == 0) return;
  if (b.cols() > kCachedTriangle || b.rows() <= kSolveRows) return solve_by_halves(b, l);
  parallel_ranges(b.rows(), kSolveRows,
                  [&](Range rows) { solve_by_halves(b.middleRows(rows.begin, rows.size), l); });
}

void solve_left_transposed(View b, const ConstView& l) {
  const Index size = b.rows();
  if (size <= kSmallSolve) {
    for (Index j = 0; j < b.cols(); ++j) solve_backward(b.col(j), l);
    return;
  }
  const Index head = first_half(size);
  const Index tail = size - head;
  solve_left_transposed(b.bottomRows(tail), l.block(head, head, tail, tail));
  multiply(b.topRows(head), transposed(l.block(head, 0, tail, head)), full(b.bottomRows(tail)), -1,
           1);
  solve_left_transposed(b.topRows(head), l.topLeftCorner(head, head));
}

bool try_cholesky(View a) {
  const Index size = a.cols();
  if (size <= kSmallFactor) {
    return simd::primitives().factor_panel(a.rows(), size, a.data(), a.outerStride());
  }
  const Index head = first_half(size);
  if (!try_cholesky(a.topLeftCorner(head, head))) return false;
  View below = a.bottomLeftCorner(a.rows() - head, head);
  View rest = a.bottomRightCorner(a.rows() - head, size - head);
  solve_right(below, a.topLeftCorner(head, head));
  multiply_lower(rest, full(below), transposed(below.topRows(size - head)), -1, 1);
  return try_cholesky(rest);
}

void cholesky(View a) {
  if (!try_cholesky(a)) throw SingularMatrix();
}

// Floats have seven digits, of which a pivot must keep about three. The pivot's square and inverse
// must also stay within the range of a float.
bool suits_single(const ConstView& l, const ConstVectorView& sizes) {
  constexpr double kLeastShare = 1e-4;
  constexpr double kRange = 1e15;
  for (Index j = 0; j < l.cols(); ++j) {
    const double pivot = l(j, j) * l(j, j);
    if (!(pivot > kLeastShare * sizes[j] && pivot > 1 / kRange && pivot < kRange)) return false;
  }
  return true;
}

bool try_mixed_cholesky(View a) {
  const Index head = double_columns(a.cols());
  const Index tail = a.cols() - head;
  if (!try_cholesky(a.leftCols(head))) return false;
  const View below = a.bottomLeftCorner(tail, head);
  View rest = a.bottomRightCorner(tail, tail);
  multiply_lower(rest, full(below), transposed(below), -1, 1);
  const Vector left = rest.diagonal();
  const Precision precision(true);
  return try_cholesky(rest) && suits_single(rest, left);
}

void mixed_solve_right(View b, const ConstView& l) {
  const Index head = double_columns(l.cols());
  const Index tail = l.cols() - head;
  solve_right(b.leftCols(head), l.topLeftCorner(head, head));
  multiply(b.rightCols(tail), full(b.leftCols(head)), transposed(l.bottomLeftCorner(tail, head)),
           -1, 1);
  const Precision precision(true);
  solve_right(b.rightCols(tail), l.bottomRightCorner(tail, tail));
}

// With X = L^-T, the blocks of X L' = I give X12 = -X11 L21' L22^-T.
void invert_transposed(View out, const ConstView& l) {
  const Index size = l.cols();
  if (size <= kSmallSolve) {
    out.setIdentity();
    return solve_right(out, l);
  }
  const Index head = first_half(size);
  const Index tail = size - head;
  const auto invert_half = [&](Index half) {
    const Range part = half == 0 ? Range{0, head} : Range{head, tail};
    invert_transposed(out.block(part.begin, part.begin, part.size, part.size),
                      l.block(part.begin, part.begin, part.size, part.size));
    if (half == 1) out.bottomLeftCorner(tail, head).setZero();
  };
  if (size > kSmallFactor && size <= 2 * kCachedTriangle) {
    parallel_for(2, invert_half);
  } else {
    invert_half(0);
    invert_half(1);
  }
  View corner = out.topRightCorner(head, tail);
  multiply(corner, upper(out.topLeftCorner(head, head)), transposed(l.block(head, 0, tail, head)),
           -1);
  solve_right(corner, l.block(head, head, tail, tail));
}

double log_determinant(const ConstView& l) {
  double sum = 0;
  for (Index i = 0; i < l.cols(); ++i) sum += std::log(l(i, i));
  return 2 * sum;
}

}  // namespace leangp
