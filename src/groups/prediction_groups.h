// Prediction with groups' effects. As in engine/prediction.h, a point takes the weights a on the
// rows J of its block, if it has one. What they leave of its effects is c = z* - Z_J'a. That takes
// M c from phi, and adds c'A^-1 c to the variance.
#pragma once

#include "groups/residual_groups.h"

namespace leangp {

struct GroupedRows {
  ConstSpan x;
  std::vector<int> blocks;  // each point's, or -1 for none
  EffectRows z;
};

// Adds the part of the mean that passes through neither the inducing points nor the trend.
void add_group_means(const Model& model, const Groups& blocks, const GroupedRows& rows,
                     const ConstVectorView& effect_means, const ConstVectorView& row_weights,
                     VectorView out);

// The variance or covariance.
void predict_groups(const Solution& solution, const GroupResidual& residual,
                    const GroupedRows& rows, const ConstView& trend, Prediction& out);

// For some sparse vectors c, takes M c from phi's columns, and returns a matrix whose rows have the
// inner products c'A^-1 c.
Matrix account_for_effects(const GroupResidual& residual, const std::vector<SparseVector>& left,
                           View phi);

}  // namespace leangp
