#pragma once

#include <memory>

#include "kernels/kernel.h"

namespace leangp {

// An unrestricted covariance matrix B = L L' between the q levels of one factor. Parameters: the q
// sds, then a positive p for each pair of a level and an earlier level. The pair's partial
// correlation is tanh(log p).
std::unique_ptr<Kernel> coregion(const KernelSpec& spec);

}  // namespace leangp
