#pragma once

#include <vector>

#include "support/matrix.h"

namespace leangp {

// Numbers the distinct rows of a table from zero, in order of first appearance.
std::vector<int> number_rows(const ConstSpan& x);

}  // namespace leangp
