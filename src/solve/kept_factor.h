// The exact GP's factor A = L L', kept between predictions, and quick variances from it.
//
// A point's variance given the rows J of its region exceeds the exact one by the prior variance of
// the gap between the two means, k'A^-1 y - k_J'A_JJ^-1 y_J. That is small, and so a few hundred
// draws y = L s of the prior estimate it well. The trend's share is exact.
#pragma once

#include "engine/prediction.h"

namespace leangp {

class KeptFactor {
 public:
  explicit KeptFactor(const Model& model);

  // Takes over the factor that a fit has just computed.
  KeptFactor(const Model& model, PooledMatrix factor);

  bool suits(const Model& model) const {
    return model.m() == 0 && model.n() == memory_.rows() &&
           model.q() == factor_.decorrelated.rows();
  }
  const BlockFactor& factor() const { return factor_; }

  // NaN where the estimated sd would have a standard error above half a percent. The region's
  // factor may be partly in single precision.
  Vector estimate_variance(const Solution& solution, const std::vector<int>& region,
                           const NewRows& rows);

 private:
  void draw_prior();

  PooledMatrix memory_;
  BlockFactor factor_;
  Matrix draws_;    // a column for each y, made when first needed
  Matrix weights_;  // A^-1 times those, and then times the targets
};

}  // namespace leangp
