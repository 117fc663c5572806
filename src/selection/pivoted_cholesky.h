// The incomplete Cholesky factor L L' ~ K, whose next pivot is always the row of most variance
// given the pivots before it. Kernel columns are made on demand, so only L is stored.
#pragma once

#include <vector>

#include "kernels/kernel.h"

namespace leangp {

struct PivotedFactor {
  std::vector<int> pivots;
  Matrix storage;

  View columns() { return storage.leftCols(static_cast<Index>(pivots.size())); }
};

// Stops at `rank` pivots, or when no row's remaining variance exceeds `tolerance` times the largest
// prior variance. With `noise`, a variance for each row, the pivots are observed with that noise
// and rows are ranked by variance over noise: the informative vector machine.
PivotedFactor pivoted_cholesky(const Kernel& kernel, const ConstView& x,
                               const ConstVectorView& noise, Index rank, double tolerance);

}  // namespace leangp
