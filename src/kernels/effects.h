// Sums over the inputs of a kernel for each one alone.
#pragma once

#include <memory>

#include "kernels/kernel.h"

namespace leangp {

// For each numeric input, a Matern 5/2 and a Matern 1/2 that share r = |delta| / scale:
// smooth_sd^2 (1 + r + r^2 / 3) exp(-r) + rough_sd^2 exp(-r). Parameters: the scales, the smooth
// sds, the rough sds. The constants are the inputs' centres.
std::unique_ptr<Kernel> main_effects(const KernelSpec& spec);

// For each factor, sd^2 between rows of one level. The code 0 is no level, and has no effect at
// all: an inducing point with it stands for the population. Parameters: the sds.
std::unique_ptr<Kernel> level_effects(const KernelSpec& spec);

}  // namespace leangp
