#include "linalg/product.h"

#include <algorithm>

#include "support/errors.h"
#include "support/parallel.h"
#include "support/scratch.h"

namespace leangp {
namespace {

constexpr Index kStrip = 16;           // rows read together, to use whole cache lines
constexpr double kTaskWork = 1.5e6;    // multiply-adds that repay waking a thread
constexpr double kMostTaskWork = 2e9;  // keeps interrupts prompt

void run_serially(const simd::Product& product) {
  Scratch scratch;
  simd::primitives().product(product, scratch.vector(simd::kProductWorkspace).data());
}

void run(View c, const Operand& a, const Operand& b, double alpha, double beta, bool lower_only) {
  require(a.rows == c.rows() && b.cols == c.cols() && a.cols == b.rows,
          "matrices of different sizes were multiplied");
  if (c.size() == 0 || (a.cols == 0 && beta == 1)) return;
  const simd::Product whole{a, b,        c.data(), c.outerStride(), alpha, beta, lower_only,
                            0, c.rows(), 0,        c.cols()};

  // Triangles make tasks unequal, and so need more of them to balance.
  const bool even = !lower_only && a.shape == Shape::kFull && b.shape == Shape::kFull;
  const int threads = available_threads();
  const double work = static_cast<double>(c.size()) * static_cast<double>(a.cols);
  const double balanced = threads == 1 ? 1 : std::min(work / kTaskWork, threads * (even ? 2. : 8.));
  const double tasks = std::max(balanced, work / kMostTaskWork);
  if (tasks < 2) return run_serially(whole);

  // Near-square pieces pack the least data for their work.
  Index row_parts = 1;
  Index col_parts = 1;
  while (static_cast<double>(2 * row_parts * col_parts) <= tasks) {
    (c.rows() / row_parts > c.cols() / col_parts ? row_parts : col_parts) *= 2;
  }
  const Partition rows({0, c.rows()}, row_parts);
  const Partition cols({0, c.cols()}, col_parts);
  parallel_for(rows.parts() * cols.parts(), [&](Index task) {
    const Range row = rows[task % rows.parts()];
    const Range col = cols[task / rows.parts()];
    if (lower_only && row.end() <= col.begin) return;
    simd::Product piece = whole;
    piece.row_begin = row.begin;
    piece.row_end = row.end();
    piece.col_begin = col.begin;
    piece.col_end = col.end();
    run_serially(piece);
  });
}

}  // namespace

void multiply(View c, const Operand& a, const Operand& b, double alpha, double beta) {
  run(c, a, b, alpha, beta, false);
}

void multiply_lower(View c, const Operand& a, const Operand& b, double alpha, double beta) {
  run(c, a, b, alpha, beta, true);
}

void transpose(View out, const ConstView& x) {
  for (Index first = 0; first < x.rows(); first += kStrip) {
    const Index end = std::min(first + kStrip, x.rows());
    for (Index j = 0; j < x.cols(); ++j) {
      for (Index i = first; i < end; ++i) out(j, i) = x(i, j);
    }
  }
}

void mirror_lower(View x) {
  for (Index first = 0; first < x.rows(); first += kStrip) {
    const Index end = std::min(first + kStrip, x.rows());
    for (Index j = 0; j < end; ++j) {
      for (Index i = std::max(first, j + 1); i < end; ++i) x(j, i) = x(i, j);
    }
  }
}

void copy_lower(View to, const ConstView& from) {
  parallel_ranges(to.cols(), 512, [&](Range cols) {
    for (Index j = cols.begin; j < cols.end(); ++j) {
      std::copy_n(from.col(j).data() + j, to.rows() - j, &to(j, j));
    }
  });
}

void zero_upper(View x) {
  for (Index j = 1; j < x.cols(); ++j) std::fill_n(&x(0, j), std::min(j, x.rows()), 0.0);
}

}  // namespace leangp
