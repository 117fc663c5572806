// Centres for inducing points and blocks. Tables are in the user's units.
#pragma once

#include <vector>

#include "clustering/space.h"

namespace leangp {

// Moves each centre to the mean, or the modal code, of the rows with its label, if there are any.
void move_centres(const Space& space, const ConstView& x, const std::vector<int>& labels,
                  View centres);

// At most `steps` of Lloyd's k-means algorithm.
void refine_centres(const Space& space, const ConstView& x, int steps, View centres);

// Up to `count` rows that differ in the inputs that the space uses. The `preferred` rows come
// first; only if they fall short is the rest of the table searched.
std::vector<int> distinct_rows(const Space& space, const ConstView& x,
                               const std::vector<int>& preferred, Index count);

}  // namespace leangp
