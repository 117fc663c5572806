// Lambda = D + Z Z', where D is block diagonal, as in PIC or FITC, and Z is the design matrix of
// the random effects. With
//
//   A = I + Z'D^-1 Z,   M = T D^-1 Z A^-1,
//
// the sums are S = T D^-1 T' - M A M' and log |Lambda| = log |D| + log |A|. A is sparse: it joins
// only the levels that share a block. In the notation of engine/model.h, U = (T - M Z') D^-1, and
//
//   Lambda^-1 = D^-1 - W A^-1 W',   Zbar = W A^-1 - U'E M,   where W = D^-1 Z.
//
// Both are needed only within a block, so A^-1 is needed only on the sparsity pattern of A's
// factor.
#pragma once

#include <memory>
#include <vector>

#include "engine/prediction.h"
#include "groups/effects.h"
#include "groups/pack.h"
#include "sparse/sparse_factor.h"

namespace leangp {

class GroupResidual final : public Residual {
 public:
  // No block may be empty. The gradient has the effects' parameters after the kernel's.
  GroupResidual(const Model& model, Groups blocks, Effects effects, Levels levels);

  Sums accumulate() override;
  Gradient pull_back(const Posterior& posterior, bool moves_points) override;
  void fill_marginals(const Posterior& posterior, Marginals& out) const override;

  // `inducing` is the effects' posterior mean, and `rows` is U'w.
  MeanWeights mean_weights(const Posterior& posterior) const override;

  // Each row's prediction from the others.
  void leave_out(const Solution& solution, Prediction& out) const;

  // For prediction. Call accumulate() first and no other pass, since the gradient and the marginals
  // overwrite the factor with its inverse.
  const Groups& blocks() const { return blocks_; }
  const Effects& effects() const { return effects_; }
  const EffectRows& z() const { return z_; }
  const SparseFactor& factor() const { return *matrix_; }
  const Matrix& explained() const { return explained_; }  // M

 private:
  struct Share;

  template <class Body>
  void for_each_pack(Index chunk, const Body& body) const;
  void add_pack(const Pack& pack, int first_block, Share& share) const;
  void merge(const Share& share, Index chunk, Sums& total);
  void spread_effects(const Pack& pack, Range own, const ConstView& precision, View w) const;
  void subtract_effects(const Pack& pack, View stacked) const;
  void invert_pack(const Pack& pack, int first_block, View precision, View u, View by_z) const;
  void invert_matrix() const;
  template <class Record>
  void visit_marginals(const Record& record) const;

  const Model& model_;
  Groups blocks_;
  Effects effects_;
  EffectRows z_;
  Cliques cliques_;
  std::vector<int> within_;  // each entry of z_ as a position in its block's clique
  std::vector<Range> packs_;
  std::vector<Range> chunks_;  // of packs
  std::unique_ptr<SparseFactor> matrix_;
  mutable bool inverted_ = false;
  Matrix explained_;
};

}  // namespace leangp
