// The kinds of Lambda. Each makes two passes over the rows: see model.h for the notation.
#pragma once

#include <memory>

#include "engine/block_priors.h"
#include "engine/conditional.h"
#include "engine/model.h"
#include "support/errors.h"

namespace leangp {

// The mean less the trend is K_*m inducing, with a column for each block, plus K_*J rows_J.
struct MeanWeights {
  Matrix inducing;
  Vector rows;
};

class Residual {
 public:
  virtual ~Residual() = default;

  // The first pass. It may keep factors for the second.
  virtual Sums accumulate() = 0;

  // The second pass: these rows' share of the gradient, given the posterior from all rows.
  virtual Gradient pull_back(const Posterior& posterior, bool moves_points) = 0;

  // Terms that the total sums determine, which count once however the rows are spread.
  virtual double penalty(const Sums& /*total*/) const { return 0; }
  virtual void add_shared(const Sums& /*total*/, const Posterior& /*posterior*/,
                          Gradient& /*gradient*/) const {}

  // Must come before pull_back().
  virtual void fill_marginals(const Posterior& /*posterior*/, Marginals& /*out*/) const {
    require(false, "this approximation has no latent values");
  }

  // Gives up the exact GP's Cholesky factor, after which nothing else may be asked. It is empty for
  // any other model.
  virtual PooledMatrix take_factor() { return {}; }

  // Empty unless the weights differ from block to block.
  virtual MeanWeights mean_weights(const Posterior& /*posterior*/) const { return {}; }
};

// Noise alone: SoR and DTC, and with the trace penalty VFE.
std::unique_ptr<Residual> noise_residual(const Model& model, bool variational);

// Noise and the diagonal of K - V'V, times `power`: FITC at one, the tight bound at zero, and power
// EP between.
std::unique_ptr<Residual> diagonal_residual(const Model& model, double power = 1);

// Noise and blocks of K - V'V: PITC, PIC, local GPs and the exact GP.
// `priors` may be null.
std::unique_ptr<Residual> block_residual(const Model& model, Groups blocks,
                                         std::shared_ptr<BlockPriors> priors = nullptr);

// Noise and K - V'V, with each row given only its earlier neighbours: Vecchia.
// Rows beyond those that have a list serve only as neighbours.
std::unique_ptr<Residual> neighbour_residual(const Model& model, Neighbours neighbours);

}  // namespace leangp
