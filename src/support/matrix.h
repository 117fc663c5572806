// Matrix types. All are column-major, and a table of points has one point a row, as in R.
// Eigen serves for storage and coefficient-wise work; products go through linalg/.
#pragma once

#include <Eigen/Core>

#include "support/index.h"

namespace leangp {

using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

// Arguments that accept any block of a matrix without copying it.
using View = Eigen::Ref<Matrix>;
using ConstView = Eigen::Ref<const Matrix>;
using VectorView = Eigen::Ref<Vector>;
using ConstVectorView = Eigen::Ref<const Vector>;

// Memory that something else owns: R, or a Scratch.
using Span = Eigen::Map<Matrix, Eigen::Unaligned, Eigen::OuterStride<>>;
using VectorSpan = Eigen::Map<Vector>;
using ConstSpan = Eigen::Map<const Matrix>;
using ConstVectorSpan = Eigen::Map<const Vector>;

// out.row(i) = table.row(rows[i])
inline void gather_rows(const ConstView& table, const int* rows, View out) {
  for (Index j = 0; j < out.cols(); ++j) {
    for (Index i = 0; i < out.rows(); ++i) out(i, j) = table(rows[i], j);
  }
}

}  // namespace leangp
