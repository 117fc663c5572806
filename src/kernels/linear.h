#pragma once

#include <memory>

#include "kernels/finite.h"

namespace leangp {

// sum_k slope_sd_k^2 (a_k - centre_k) (b_k - centre_k). The constants are the centres.
std::unique_ptr<FiniteKernel> linear_kernel(const KernelSpec& spec);

}  // namespace leangp
