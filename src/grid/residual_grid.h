// Lambda = noise, with the features of grid.h.
#pragma once

#include <optional>

#include "engine/residual.h"
#include "grid/grid.h"

namespace leangp {

// The sums of [Phi; H'; y'] for a noise variance of one.
Sums sum_grid(const Model& model, const Grid& grid);

// The engine's sums from those, where `map` is R'.
Sums feature_sums(const Model& model, const ConstView& map, const Sums& summed);

// Adds the whole gradient, apart from the step through K_mm.
void add_grid_gradient(const Sums& total, const Posterior& posterior, Gradient& gradient);

// The rows are summed unless `summed` is given.
std::unique_ptr<Residual> grid_residual(const Model& model, Grid grid, std::optional<Sums> summed);

// Takes coefficients of [V; H'; y'] to coefficients of [Phi; H'; y'], with the overhang of a
// GridRow.
Matrix unmapped(const ConstView& map, const ConstView& coefficients);

}  // namespace leangp
