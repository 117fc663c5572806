#pragma once

#include <memory>

#include "kernels/kernel.h"

namespace leangp {

// The sum or product of two kernels. Its parameters are the left's, then the right's.
std::unique_ptr<Kernel> combine_kernels(bool product, std::unique_ptr<Kernel> left,
                                        std::unique_ptr<Kernel> right);

}  // namespace leangp
