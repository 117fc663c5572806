// GPLasso minimises a'Ka + r'N^-1 r + lambda |a|_1, where r = y - H b - K a and N is the noise. The
// trend b has no penalty, so it is the weighted least squares fit to y - K a, and profiling it out
// turns N^-1 into P = N^-1 - N^-1 H (H'N^-1 H)^-1 H'N^-1. With K = L L' and C C' = I + L' P L, what
// is left is the lasso
//
//   |X'a - d|^2 + lambda |a|_1,   X = L C,   d = C^-1 L' P y,
//
// which has only as many equations as L has columns.
#pragma once

#include "support/matrix.h"

namespace leangp {

// Overwrites the factor L with X, and returns d. `targets` is [H y].
Vector reduce_to_lasso(View factor, const ConstView& targets, const ConstVectorView& noise);

}  // namespace leangp
