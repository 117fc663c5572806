// Joint draws of the errors of predictions, in time linear in the points.
//
// In the notation of prediction_groups.h, let W be a draw of the error in the weights of the
// features and the trend, and U = L^-T u - M'W one of the error in the random effects, where
// L L' = A and u is standard normal. A point's error is then
//
//   (v*, h*)'W + z*'U - a'(T_J'W + Z_J U) + a draw of its residual given its block's rows J.
#pragma once

#include "groups/prediction_groups.h"

namespace leangp {

// Standard normal values, with a row for each draw.
struct Normals {
  Matrix weights;
  Matrix effects;    // for the training rows' places, and then for those of new levels
  Matrix residuals;  // for each point that is in a block
};

struct Draws {
  Span errors;      // a row for each point, and a column for each draw
  VectorSpan left;  // the variance of each point's residual, where that has not been drawn
};

// `groups` is null if there are no random effects. Residuals are drawn only for blocks that have at
// most `most` of the points.
void draw_errors(const Solution& solution, const Groups& blocks, const GroupResidual* groups,
                 const GroupedRows& rows, const ConstView& trend, Normals normals, Index most,
                 Draws& out);

}  // namespace leangp
