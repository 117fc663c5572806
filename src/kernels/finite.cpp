#include "kernels/finite.h"

#include "linalg/product.h"

namespace leangp {

void FiniteKernel::fill(const Pairs& pairs, View out, Tape& tape) const {
  Span a = tape.push(pairs.a.rows(), rank());
  Span b = tape.push(pairs.b.rows(), rank());
  features(pairs.a, a);
  features(pairs.b, b);
  multiply(out, full(a), transposed(b));
}

void FiniteKernel::pull_back(const Pairs& pairs, const ConstView& /*value*/, View adjoint,
                             Tape& tape, KernelGradient gradient) const {
  const Span b = tape.pop();
  const Span a = tape.pop();
  if (pairs.lower) zero_upper(adjoint);
  Span by_a = tape.temporary(a.rows(), rank());
  Span by_b = tape.temporary(b.rows(), rank());
  multiply(by_a, full(adjoint), full(b));
  multiply(by_b, transposed(adjoint), full(a));
  Matrix no_points;
  pull_back_features(pairs.a, by_a, gradient);
  pull_back_features(pairs.b, by_b, {gradient.parameters, no_points});
}

void FiniteKernel::diagonal(const ConstView& x, VectorView out) const {
  Scratch scratch;
  Span own = scratch.matrix(x.rows(), rank());
  features(x, own);
  out.setZero();
  for (Index k = 0; k < rank(); ++k) {
    for (Index i = 0; i < x.rows(); ++i) out[i] += own(i, k) * own(i, k);
  }
}

void FiniteKernel::pull_back_diagonal(const ConstView& x, const ConstVectorView& adjoint,
                                      double* parameters) const {
  Scratch scratch;
  Span own = scratch.matrix(x.rows(), rank());
  features(x, own);
  for (Index k = 0; k < rank(); ++k) {
    for (Index i = 0; i < x.rows(); ++i) own(i, k) *= 2 * adjoint[i];
  }
  Matrix no_points;
  pull_back_features(x, own, {parameters, no_points});
}

}  // namespace leangp
