// Cycles in one input, as sums of harmonics: sum_j variance_j cos(2 pi j (a - b) / period).
#pragma once

#include <memory>

#include "kernels/finite.h"

namespace leangp {

// The variances of the first harmonics, with no constant, are in proportion to j^-decay. The
// parameters are the decay, the period and the sd. The constants are an origin for the input, and
// the number of harmonics.
std::unique_ptr<FiniteKernel> cycle_kernel(const KernelSpec& spec);

// A periodic kernel, whose harmonics each lose the share `tolerance` of the whole variance. That
// leaves a finite number of them, and is continuous in the parameters.
std::unique_ptr<FiniteKernel> periodic_harmonics(const KernelSpec& spec, double tolerance);

}  // namespace leangp
