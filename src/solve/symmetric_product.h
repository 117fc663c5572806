// Products with a kernel matrix that is never stored.
#pragma once

#include "kernels/kernel.h"

namespace leangp {

// K(x, x) v. Each tile below the diagonal is made once and used twice.
Matrix symmetric_product(const Kernel& kernel, const ConstView& x, const ConstView& v);

}  // namespace leangp
