// The errors of predictions at a Timeline's new points, in time linear in the rows. An error is the
// sum of three independent parts: one through phi, as in engine/prediction.h; the chain's, whose
// covariances the Links give; and what the features miss of the model's own kernel.
#pragma once

#include "groups/draws.h"
#include "markov/filter.h"

namespace leangp {

void predict_markov(const Solution& solution, const Timeline& timeline, const NewRows& rows,
                    Prediction& out);

// For weighted sums of the points, where each point is in the sum `owners[point]`: adds each sum's
// phi to its column of `phi`, and the variance of the chain's part to its entry of `variance`.
void sum_markov_errors(const Timeline& timeline, const NewRows& rows,
                       const ConstVectorView& weights, const std::vector<int>& owners, View phi,
                       VectorView variance);

// Draws the first two parts. `normals` needs no effects, and has a residual for each point.
void draw_markov_errors(const Solution& solution, const Timeline& timeline, const NewRows& rows,
                        const Normals& normals, Draws& out);

}  // namespace leangp
