// Readers for a model whose features come from a grid. See R/model-grid.R.
#pragma once

#include "conversions-engine.h"
#include "grid/residual_grid.h"

namespace leangp {

inline Grid as_grid(SEXP list, const Model& model) {
  SEXP grid = field(list, "grid");
  SEXP given_axes = field(grid, "axes");
  SEXP given_sets = field(grid, "sets");
  require(TYPEOF(given_axes) == VECSXP && TYPEOF(given_sets) == VECSXP, "the grid is missing");
  std::vector<Axis> axes;
  for (Index k = 0; k < Rf_xlength(given_axes); ++k) {
    SEXP axis = VECTOR_ELT(given_axes, k);
    const ConstVectorSpan nodes = as_vector(field(axis, "nodes"));
    axes.emplace_back(as_index(field(axis, "column"), model.x.cols()),
                      std::vector<double>(nodes.data(), nodes.data() + nodes.size()),
                      as_index(field(axis, "order"), 4) + 1);
  }
  std::vector<std::vector<int>> sets;
  for (Index k = 0; k < Rf_xlength(given_sets); ++k) {
    sets.push_back(as_indices(VECTOR_ELT(given_sets, k), static_cast<Index>(axes.size())));
  }
  Grid found(std::move(axes), std::move(sets));
  require(found.size() == model.m(), "a grid does not match the inducing points");
  return found;
}

inline std::unique_ptr<Residual> as_grid_residual(SEXP list, const Model& model) {
  SEXP given = field(list, "summed");
  std::optional<Sums> summed;
  if (given != R_NilValue) summed = as_sums(given, model.q());
  return grid_residual(model, as_grid(list, model), std::move(summed));
}

}  // namespace leangp
