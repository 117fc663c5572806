#pragma once

#include <memory>

#include "kernels/kernel.h"

namespace leangp {

// The Matern kernel of any smoothness. Parameters: the length-scales, the signal sd, nu.
std::unique_ptr<Kernel> tabulated_matern(const KernelSpec& spec);

}  // namespace leangp
