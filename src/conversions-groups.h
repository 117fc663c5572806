// Readers for a model whose random effects are a sparse matrix. See R/model-effects.R.
#pragma once

#include "conversions-engine.h"
#include "groups/residual_groups.h"

namespace leangp {

inline Effects as_effects(SEXP model, Index inputs) {
  SEXP terms = field(model, "effect_terms");
  require(TYPEOF(terms) == VECSXP, "the groups are missing");
  Effects effects;
  for (Index k = 0; k < Rf_xlength(terms); ++k) {
    SEXP term = VECTOR_ELT(terms, k);
    const double count = as_number(field(term, "count"));
    require(count >= 0 && count <= 2e9, "a level is out of range");
    effects.add_term(RandomEffects(as_kernel_spec(term, inputs), inputs),
                     static_cast<Index>(count));
  }
  SEXP places = field(model, "effect_places");
  if (places != R_NilValue) effects.reorder(as_indices(places, effects.size()));
  return effects;
}

inline Levels as_levels(SEXP value, Index points, const Effects& effects) {
  require(TYPEOF(value) == INTSXP && Rf_xlength(value) == points * effects.terms(),
          "the levels do not match the rows");
  return {INTEGER_RO(value), points};
}

inline std::unique_ptr<GroupResidual> as_group_residual(SEXP list, const Model& model) {
  Effects effects = as_effects(list, model.x.cols());
  const Levels levels = as_levels(field(list, "effect_levels"), model.n(), effects);
  return std::make_unique<GroupResidual>(model, as_blocks(list, model.n()), std::move(effects),
                                         levels);
}

}  // namespace leangp
