// Rules that add to an active set the row that scores best. See active_set.h for the notation.
#pragma once

#include <cstdint>
#include <string>

#include "selection/active_set.h"

namespace leangp {

// Grows the set to `size` rows, or until none is eligible. The rule is "info_gain", which scores
// every row, or "smola_bartlett", "variational" or "matching_pursuit", which draw `candidates` new
// rows at each step.
void grow_greedily(ActiveSet& set, const std::string& rule, Index size, Index candidates,
                   std::uint64_t seed);

}  // namespace leangp
