// The kernels of finite rank that may multiply a chain's terms.
#pragma once

#include <memory>

#include "kernels/finite.h"

namespace leangp {

std::unique_ptr<FiniteKernel> constant_factor(double sd);

// A constant, line, cycle or random term; a periodic kernel, with the `tolerance` of
// periodic_harmonics(); or the effect of a level, among rows that share it.
std::unique_ptr<FiniteKernel> make_factor(const KernelSpec& spec, Index inputs, double tolerance);

}  // namespace leangp
