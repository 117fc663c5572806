// Prediction with random effects. As in engine/prediction.h, a point that is in a block has kriging
// weights a on that block's rows J. The part of its row of Z that those rows do not account for is
// c = z* - Z_J'a. Then M c is subtracted from phi, and c'A^-1 c is added to the variance, with M
// and A as in residual_groups.h.
#pragma once

#include "groups/residual_groups.h"

namespace leangp {

struct GroupedRows {
  ConstSpan x;
  std::vector<int> blocks;  // each point's, or -1 for none
  EffectRows z;
};

// Adds the part of the mean that comes from the random effects and the point's block, but not that
// from the inducing points or the trend.
void add_group_means(const Model& model, const Groups& blocks, const GroupedRows& rows,
                     const ConstVectorView& effect_means, const ConstVectorView& row_weights,
                     VectorView out);

// Fills the variance or covariance, but not the mean.
void predict_groups(const Solution& solution, const GroupResidual& residual,
                    const GroupedRows& rows, const ConstView& trend, Prediction& out);

// For each sparse vector c in `left`, subtracts M c from its column of phi. Returns a matrix whose
// rows have the inner products c'A^-1 c.
Matrix account_for_effects(const GroupResidual& residual, const std::vector<SparseVector>& left,
                           View phi);

}  // namespace leangp
