// Matrix and vector products, through the loops in simd/. Large matrix products use the available
// threads, and give the same bits for any number of threads.
#pragma once

#include "simd/primitives.h"
#include "support/matrix.h"

namespace leangp {

using simd::Operand;
using simd::Shape;

inline Operand full(const ConstView& x) {
  return {x.data(), x.rows(), x.cols(), x.outerStride(), false, Shape::kFull};
}

// Triangular operands halve the work. Their other triangle must hold zeros.
inline Operand lower(const ConstView& x) {
  return {x.data(), x.rows(), x.cols(), x.outerStride(), false, Shape::kLower};
}

inline Operand upper(const ConstView& x) {
  return {x.data(), x.rows(), x.cols(), x.outerStride(), false, Shape::kUpper};
}

inline Operand transposed(const Operand& x) {
  const Shape flipped = x.shape == Shape::kLower ? Shape::kUpper : Shape::kLower;
  return {x.data,   x.cols,        x.rows,
          x.stride, !x.transposed, x.shape == Shape::kFull ? x.shape : flipped};
}

inline Operand transposed(const ConstView& x) { return transposed(full(x)); }

// c = alpha a b + beta c. With beta = 0, c may be uninitialised.
void multiply(View c, const Operand& a, const Operand& b, double alpha = 1, double beta = 0);

// The same on and below the diagonal; entries above it are left unspecified.
void multiply_lower(View c, const Operand& a, const Operand& b, double alpha = 1, double beta = 0);

// y += alpha a x
inline void add_columns(VectorView y, const ConstView& a, const ConstVectorView& x,
                        double alpha = 1) {
  simd::primitives().add_columns(a.rows(), a.cols(), alpha, a.data(), a.outerStride(), x.data(),
                                 y.data());
}

// y = a' x
inline void dot_columns(VectorView y, const ConstView& a, const ConstVectorView& x) {
  simd::primitives().dot_columns(a.rows(), a.cols(), a.data(), a.outerStride(), x.data(), y.data());
}

inline double dot(const ConstVectorView& x, const ConstVectorView& y) {
  return simd::primitives().dot(x.size(), x.data(), y.data());
}

inline double squared_norm(const ConstVectorView& x) { return dot(x, x); }

// out = alpha x + beta y, where out may be x or y.
inline void combine(VectorView out, double alpha, const ConstVectorView& x, double beta,
                    const ConstVectorView& y) {
  simd::primitives().combine(out.size(), alpha, x.data(), beta, y.data(), out.data());
}

inline void scale(VectorView x, double factor) { combine(x, factor, x, 0, x); }

inline Vector row_squares(const ConstView& x) {
  Vector sums = Vector::Zero(x.rows());
  for (Index j = 0; j < x.cols(); ++j) sums.array() += x.col(j).array().square();
  return sums;
}

inline double trace(const ConstView& x) {
  double sum = 0;
  for (Index i = 0; i < x.cols(); ++i) sum += x(i, i);
  return sum;
}

inline void add_to_diagonal(View x, double value) {
  for (Index i = 0; i < x.cols(); ++i) x(i, i) += value;
}

void transpose(View out, const ConstView& x);

// Copies the lower triangle onto the upper.
void mirror_lower(View x);

void zero_upper(View x);

// Copies the lower triangle and leaves the rest of `to` alone.
void copy_lower(View to, const ConstView& from);

// total += term, on and below the diagonal.
void add_lower(View total, const ConstView& term);

}  // namespace leangp
