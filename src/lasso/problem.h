// GPLasso minimises a'(K + K N^-1 K)a - 2 a'K N^-1 y + lambda |a|_1, where N is the noise. With
// K = L L' and C C' = I + L' N^-1 L, that is the lasso
//
//   |X'a - d|^2 + lambda |a|_1,   X = L C,   d = C^-1 L' N^-1 y,
//
// which has only as many equations as L has columns.
#pragma once

#include "support/matrix.h"

namespace leangp {

struct LassoTarget {
  Vector d;
  Vector trend;  // its generalised least squares coefficients under L L' + N, taken out of y
};

// Overwrites the factor L with X. `targets` is [H y].
LassoTarget reduce_to_lasso(View factor, const ConstView& targets, const ConstVectorView& noise);

}  // namespace leangp
