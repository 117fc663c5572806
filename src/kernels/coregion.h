#pragma once

#include <memory>

#include "kernels/kernel.h"

namespace leangp {

// A free covariance matrix B = L L' between the q levels of one factor. Parameters: the q sds, then
// for each level and each earlier one a positive p, their partial correlation being tanh(log p).
std::unique_ptr<Kernel> coregion(const KernelSpec& spec);

}  // namespace leangp
