// Exact nearest neighbours. Tables are in the user's units, and keys.h says what counts as a tie.
#pragma once

#include <vector>

#include "clustering/space.h"

namespace leangp {

// One column for each query, nearest first. Rows count from one here, so that zero can pad.
using NeighbourTable = Eigen::Map<Eigen::MatrixXi>;

// Ties go to the lower row. `skip` is empty, or has a row of `x` to leave out for each query.
void nearest_rows(const Space& space, const ConstView& x, const ConstView& queries,
                  const std::vector<int>& skip, NeighbourTable out);

// For each row, the nearest of those before it in `order`. Ties go to the earlier row.
void earlier_neighbours(const Space& space, const ConstView& x, const std::vector<int>& order,
                        NeighbourTable out);

// The number of each row's nearest centre, from zero. Ties go to the lower centre.
std::vector<int> nearest_centres(const Space& space, const ConstView& centres, const ConstView& x);

}  // namespace leangp
