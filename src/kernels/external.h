#pragma once

#include <memory>

#include "kernels/kernel.h"

namespace leangp {

// A kernel whose tiles come from the spec's `covariance`, on the calling thread alone. Derivatives
// are differences in each parameter's logarithm, and there are none by the points. `constants` has
// each parameter's upper bound, which no difference passes, or zero if the parameter is held.
std::unique_ptr<Kernel> external_kernel(const KernelSpec& spec);

}  // namespace leangp
