// Readers for a model whose residual is in state-space form. See R/model-chain.R.
#pragma once

#include "conversions-engine.h"
#include "markov/residual_markov.h"

namespace leangp {

struct ChainSettings {
  ChainSettings(SEXP list, const Model& model)
      : given(field(list, "chain")),
        chain(as_kernel_spec(field(list, "chain_kernel"), model.x.cols()),
              as_index(field(given, "time"), model.x.cols()),
              field(given, "group") == R_NilValue ? -1
                                                  : as_index(field(given, "group"), model.x.cols()),
              model.x.cols(), as_number(field(given, "tolerance"))),
        order(as_indices(field(given, "order"), model.n())),
        alone(Rf_asLogical(field(list, "alone")) == 1) {}

  SEXP given;
  Chain chain;
  std::vector<int> order;
  bool alone;
};

inline std::unique_ptr<MarkovResidual> as_markov_residual(SEXP list, const Model& model) {
  ChainSettings settings(list, model);
  return std::make_unique<MarkovResidual>(model, std::move(settings.chain), settings.order,
                                          settings.alone);
}

}  // namespace leangp
