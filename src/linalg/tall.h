// Products of a tall matrix with a vector, spread over the threads.
#pragma once

#include "linalg/product.h"
#include "support/parallel.h"

namespace leangp {

// Entries that repay waking a thread.
constexpr Index kTallTask = 1 << 17;

// y += alpha a x
inline void add_tall_columns(VectorView y, const ConstView& a, const ConstVectorView& x,
                             double alpha = 1) {
  if (a.cols() == 0) return;
  parallel_ranges(a.rows(), std::max<Index>(kTallTask / a.cols(), 2560), [&](Range rows) {
    add_columns(y.segment(rows.begin, rows.size), a.middleRows(rows.begin, rows.size), x, alpha);
  });
}

// y = a' x
inline void dot_tall_columns(VectorView y, const ConstView& a, const ConstVectorView& x) {
  parallel_ranges(a.cols(), std::max<Index>(kTallTask / (a.rows() + 1), 8), [&](Range cols) {
    dot_columns(y.segment(cols.begin, cols.size), a.middleCols(cols.begin, cols.size), x);
  });
}

inline Matrix rows_of(const ConstView& table, const std::vector<int>& rows) {
  Matrix out(rows.size(), table.cols());
  gather_rows(table, rows.data(), out);
  return out;
}

}  // namespace leangp
