// Cholesky factors and what follows from them. Only lower triangles are read.
#pragma once

#include "simd/primitives.h"
#include "support/matrix.h"

namespace leangp {

// Overwrites a's lower triangle with L, where a = L L', and leaves the upper unspecified. Any rows
// below the top square are multiplied by L^-T. Returns false if a is not positive definite.
[[nodiscard]] bool try_cholesky(View a);

// The same, throwing SingularMatrix.
void cholesky(View a);

// Whether a factor that was computed in single precision can be trusted. Each pivot is what remains
// of a variance after subtraction, which loses digits. `sizes` holds, for each row, the variance
// before any subtraction in single precision.
bool suits_single(const ConstView& l, const ConstVectorView& sizes);

// b = b L^-T, which whitens each row of b.
void solve_right(View b, const ConstView& l);

// As try_cholesky() and solve_right(), but with products in single precision after the first
// sixteenth of the columns. Those first columns account for most of a smooth covariance, so the
// remainder needs fewer digits. try_mixed_cholesky() also returns false if the factor cannot be
// trusted. After any failure, `a` must be filled again.
[[nodiscard]] bool try_mixed_cholesky(View a);
void mixed_solve_right(View b, const ConstView& l);

// b = L^-T b
void solve_left_transposed(View b, const ConstView& l);

// out = L^-T, with zeros below the diagonal.
void invert_transposed(View out, const ConstView& l);

// log |L L'|
double log_determinant(const ConstView& l);

// x = L^-1 x
inline void solve_forward(VectorView x, const ConstView& l) {
  simd::primitives().solve_forward(x.size(), l.data(), l.outerStride(), x.data());
}

// x = L^-T x
inline void solve_backward(VectorView x, const ConstView& l) {
  simd::primitives().solve_backward(x.size(), l.data(), l.outerStride(), x.data());
}

}  // namespace leangp
