// The inducing points, and the map v = L^-1 k from a row's covariances with them to its features.
#pragma once

#include "kernels/kernel.h"

namespace leangp {

struct Basis {
  Matrix points;
  Matrix whitener;    // L^-1, where L L' = K_mm plus jitter
  double jitter = 0;  // as a fraction of K_mm's mean diagonal
  Matrix factor{};    // L, which only make_basis() gives

  Index size() const { return points.rows(); }
};

// Uses the smallest jitter that works, from `least_jitter` upwards.
Basis make_basis(const Kernel& kernel, const ConstView& points, double least_jitter);

// out = L^-1 K(points, x), one column for each row of x.
void whiten(const Kernel& kernel, const Basis& basis, const ConstView& x, View out);

// L^-T c L^-1, in full, given the lower triangle of a symmetric c.
PooledMatrix unwhiten(const Basis& basis, const ConstView& c);

// Adds the gradient that passes through K_mm, given the lower triangle of Vbar V'.
void pull_back_basis(const Kernel& kernel, const Basis& basis, const ConstView& outer,
                     KernelGradient gradient);

}  // namespace leangp
