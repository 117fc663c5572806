#pragma once

#include <memory>

#include "kernels/kernel.h"

namespace leangp {

// A known covariance between the levels of one factor, times the square of its one parameter.
// `constants` gives each code's row of the table, counting from one. A code with a row of zero, or
// with no entry, is a level that the table lacks, and is independent of the others. A code of zero
// means that the point has no level, and gives zero variance.
std::unique_ptr<Kernel> table_kernel(const KernelSpec& spec);

}  // namespace leangp
