#include "linalg/product.h"

#include <algorithm>

#include "support/errors.h"
#include "support/parallel.h"
#include "support/scratch.h"

namespace leangp {
namespace {

constexpr Index kLine = 8;             // doubles in a cache line
constexpr Index kCopyTask = 1 << 15;   // entries that repay waking a thread
constexpr double kTaskWork = 1.5e6;    // multiply-adds that repay waking a thread
constexpr double kMostTaskWork = 2e9;  // keeps interrupts prompt

void run_serially(const simd::Product& product) {
  Scratch scratch;
  const simd::Primitives& loops = simd::primitives();
  if (Precision::is_single()) {
    loops.in_single.product(product, scratch.floats(simd::kProductWorkspace));
  } else {
    loops.in_double.product(product, scratch.vector(simd::kProductWorkspace).data());
  }
}

void run(View c, const Operand& a, const Operand& b, double alpha, double beta, bool lower_only) {
  require(a.rows == c.rows() && b.cols == c.cols() && a.cols == b.rows,
          "matrices of different sizes were multiplied");
  if (c.size() == 0 || (a.cols == 0 && beta == 1)) return;
  const simd::Product whole{a, b,        c.data(), c.outerStride(), alpha, beta, lower_only,
                            0, c.rows(), 0,        c.cols()};

  // Triangular shapes make tasks unequal, so more tasks are needed to balance the threads.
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

// A square of whole cache lines goes through a buffer, because a power-of-two stride would
// otherwise evict each line before it is used up.
void transpose_serially(View out, const ConstView& x) {
  Eigen::Matrix<double, kLine, kLine> square;
  for (Index j = 0; j < x.cols(); j += kLine) {
    for (Index i = 0; i < x.rows(); i += kLine) {
      const Index rows = std::min(kLine, x.rows() - i);
      const Index cols = std::min(kLine, x.cols() - j);
      if (rows == kLine && cols == kLine) {
        square = x.block<kLine, kLine>(i, j);
        out.block<kLine, kLine>(j, i) = square.transpose();
      } else {
        out.block(j, i, cols, rows) = x.block(i, j, rows, cols).transpose();
      }
    }
  }
}

}  // namespace

void multiply(View c, const Operand& a, const Operand& b, double alpha, double beta) {
  run(c, a, b, alpha, beta, false);
}

void multiply_lower(View c, const Operand& a, const Operand& b, double alpha, double beta) {
  run(c, a, b, alpha, beta, true);
}

void transpose(View out, const ConstView& x) {
  parallel_ranges(x.rows(), std::max<Index>(kCopyTask / (x.cols() + 1), kLine), [&](Range rows) {
    transpose_serially(out.middleCols(rows.begin, rows.size), x.middleRows(rows.begin, rows.size));
  });
}

void mirror_lower(View x) {
  parallel_ranges(x.rows(), std::max<Index>(kCopyTask / (x.cols() + 1), kLine), [&](Range rows) {
    transpose_serially(x.block(0, rows.begin, rows.begin, rows.size),
                       x.block(rows.begin, 0, rows.size, rows.begin));
    for (Index top = rows.begin; top < rows.end(); top += kLine) {
      const Index height = std::min(kLine, rows.end() - top);
      transpose_serially(x.block(rows.begin, top, top - rows.begin, height),
                         x.block(top, rows.begin, height, top - rows.begin));
      for (Index i = top; i < top + height; ++i) {
        for (Index j = top; j < i; ++j) x(j, i) = x(i, j);
      }
    }
  });
}

void copy_lower(View to, const ConstView& from) {
  parallel_ranges(to.cols(), 512, [&](Range cols) {
    for (Index j = cols.begin; j < cols.end(); ++j) {
      std::copy_n(from.col(j).data() + j, to.rows() - j, &to(j, j));
    }
  });
}

void add_lower(View total, const ConstView& term) {
  for (Index j = 0; j < term.cols(); ++j) {
    VectorView column = total.col(j).tail(term.rows() - j);
    combine(column, 1, column, 1, term.col(j).tail(column.size()));
  }
}

void zero_upper(View x) {
  for (Index j = 1; j < x.cols(); ++j) std::fill_n(&x(0, j), std::min(j, x.rows()), 0.0);
}

}  // namespace leangp
