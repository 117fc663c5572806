// Farthest-point traversal (Gonzalez, 1985): each point chosen is the farthest from those before.
#pragma once

#include <vector>

#include "clustering/space.h"

namespace leangp {

// Up to `count` rows with distinct points, starting from the first row. If there are `weights`, a
// row's squared distance is multiplied by its weight.
std::vector<int> farthest_rows(const Space& space, const ConstView& x, Index count,
                               const ConstVectorView& weights);

}  // namespace leangp
