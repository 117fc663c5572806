#pragma once

#include <memory>

#include "kernels/kernel.h"

namespace leangp {

// A kernel that is evaluated by the spec's `covariance` function, on the calling thread only.
// Derivatives are finite differences in each parameter's logarithm, and there are none by the
// points. `constants` has each parameter's upper bound, which a difference step never exceeds, or
// zero if the parameter is fixed. It may go on with a factor that shortens each one's step.
std::unique_ptr<Kernel> external_kernel(const KernelSpec& spec);

}  // namespace leangp
