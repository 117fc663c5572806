// Prediction at new points. Given a set J of training rows, which may be empty, let
//
//   r = K_J* - V_J' v*,   a = R^-1 r,   phi = (v*, h*, 0) - T_J a.
//
// The mean is -w'phi. The variance is the residual's variance given J, k** - |v*|^2 - r'a, plus the
// posterior variance of (v, beta) along phi, phi' P^-1 phi over phi's first m + p entries.
#pragma once

#include <limits>

#include "engine/conditional.h"
#include "engine/residual.h"

namespace leangp {

// A model with its posterior.
struct Solution {
  Model model;
  ConstVectorSpan w;
  ConstSpan root;  // root root' = P^-1

  double mean(const ConstVectorView& phi) const { return -dot(w, phi); }

  // Returns root' phi, whose columns have the inner products phi' P^-1 phi.
  Span spread(const ConstView& phi, Scratch& scratch) const;
};

struct NewRows {
  ConstSpan x;
  ConstSpan trend;

  Index size() const { return x.rows(); }
};

enum class Want { kMean, kVariance, kCovariance };

// The part of K - V'V that enters the covariance of new points: none for SoR, the diagonal for FIC.
enum class NewResidual { kNone, kDiagonal, kFull };

// Only what was asked for is filled, in zeroed memory that the caller owns.
struct Prediction {
  Want want;
  VectorSpan mean;
  VectorSpan variance;
  Span covariance;
};

// J is empty. The mean is not filled, because a single kernel sum gives it more cheaply.
void predict_global(const Solution& solution, const NewRows& rows, NewResidual residual,
                    Prediction& out);

// The costly factors of a block, which can be kept from one prediction to the next.
struct BlockFactor {
  BlockFactor(const Block& block, const Span& memory, bool factored = false);

  Span factor;          // L_R, in the lower triangle of `memory`
  Matrix decorrelated;  // T L_R^-T
};

// J is the point's block. The mean leaves out the trend.
void predict_block_means(const Model& model, const Groups& blocks,
                         const ConstView& inducing_weights, const ConstVectorView& row_weights,
                         const ConstView& x, const Groups& new_blocks, VectorView out);
void predict_blocks(const Solution& solution, const Groups& blocks, const NewRows& rows,
                    const Groups& new_blocks, Prediction& out);

// J is all the rows, which are one block with this factor.
void predict_exactly(const Solution& solution, const BlockFactor& factor, const NewRows& rows,
                     Prediction& out);

// J is the point's nearest rows.
void predict_neighbours(const Solution& solution, const NewRows& rows, Neighbours neighbours,
                        Prediction& out);

// Predicts some rows, each from all the others, given their columns u of T Lambda^-1 and the
// diagonal of Lambda^-1. A response's precision given the others is Lambda^-1_jj - u_j'P^-1 u_j.
template <class RowOf>
void leave_out_by_precision(const Solution& solution, const ConstView& u,
                            const ConstVectorView& own, const RowOf& row_of, Prediction& out) {
  Scratch scratch;
  const Span spread = solution.spread(u, scratch);
  for (Index j = 0; j < u.cols(); ++j) {
    const Index row = row_of(j);
    double precision = own[j] - squared_norm(spread.col(j));
    if (precision < 1e-9 * own[j]) precision = std::numeric_limits<double>::quiet_NaN();
    out.mean[row] = solution.model.response(row) + solution.mean(u.col(j)) / precision;
    out.variance[row] = 1 / precision - solution.model.noise(row);
  }
}

constexpr Index kNewRowsTile = 256;

// phi for an empty J, and the residual variance, at the points x with these trend rows.
void global_features(const Model& model, const ConstView& x, const ConstView& trend, View phi,
                     VectorView residual);

// The lower triangle of K - V'V at the points x, given their global features.
void residual_covariance(const Model& model, const ConstView& x, const ConstView& phi, View out);

void add_posterior_variance(const Solution& solution, const ConstView& phi, VectorView variance);

// Completes a covariance whose lower triangle holds the residual's covariance.
void add_posterior_covariance(const Solution& solution, const ConstView& phi, View covariance);

}  // namespace leangp
