#pragma once

#include <memory>

#include "kernels/kernel.h"

namespace leangp {

// variance exp(-2 sum_k sin^2(u_k) / lengthscale_k^2), with u_k = pi delta_k / period_k.
// Parameters: the length-scales, the periods, the signal sd.
std::unique_ptr<Kernel> periodic_kernel(const KernelSpec& spec);

}  // namespace leangp
