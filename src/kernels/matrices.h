// Whole kernel matrices and their gradients, tiled to stay in cache and spread over the threads.
#pragma once

#include "kernels/kernel.h"

namespace leangp {

// out = K(a, b). The bits of a column depend on no other row of b.
void kernel_matrix(const Kernel& kernel, const ConstView& a, const ConstView& b, View out);

// The lower triangle of K(x, x); entries above the diagonal are left unspecified.
void kernel_lower(const Kernel& kernel, const ConstView& x, View out);

// out += K(x, points) weights, without forming the matrix.
void add_kernel_sum(const Kernel& kernel, const ConstView& x, const ConstView& points,
                    const ConstVectorView& weights, VectorView out);

// Adds the gradient of sum(adjoint * K(x, x)) for the parameters, given the lower triangle of a
// symmetric adjoint, which it destroys.
void pull_back_lower(const Kernel& kernel, const ConstView& x, View adjoint, VectorView parameters);

// Adds the gradient of sum(adjoint * K(a, b)), destroying the adjoint.
void pull_back_matrix(const Kernel& kernel, const ConstView& a, const ConstView& b, View adjoint,
                      KernelGradient gradient);

}  // namespace leangp
