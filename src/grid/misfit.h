// Whether a fit's residuals still have a pattern on the scale of its grid, or on a finer one.
//
// Residuals in the same cell are multiplied in pairs. If the fit has missed nothing, the products
// have a mean of zero or less, however the noise varies.
#pragma once

#include <vector>

#include "engine/model.h"
#include "grid/grid.h"

namespace leangp {

// For each set, a matrix with a row for its own cells and one for each halving of them. The columns
// are the z score of those products, and the share of the residuals' variance that they stand for.
// A row's residual is its column of [Phi; H'; y'] times the `coefficients`, from unmapped().
std::vector<Matrix> grid_misfit(const Model& model, const Grid& grid, const Vector& coefficients);

}  // namespace leangp
