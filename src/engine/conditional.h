// The residual process on a set J of training rows, with covariance R = K_JJ - V_J'V_J + noise.
// Fitting, prediction and cross-validation all start from these factors.
#pragma once

#include <algorithm>
#include <vector>

#include "engine/model.h"
#include "linalg/product.h"

namespace leangp {

// k_ii - |v_i|^2, which only rounding can take below zero.
inline double unexplained(double prior, const ConstVectorView& v) {
  return std::max(prior - squared_norm(v), 0.0);
}

// Rows sorted by their block.
class Groups {
 public:
  Groups(const std::vector<int>& labels, Index count);
  static Groups single(Index size) { return {std::vector<int>(size, 0), 1}; }

  Index count() const { return static_cast<Index>(starts_.size()) - 1; }
  Index size(Index group) const { return starts_[group + 1] - starts_[group]; }
  const int* rows(Index group) const { return rows_.data() + starts_[group]; }

 private:
  std::vector<int> rows_;
  std::vector<Index> starts_;
};

// A block's points and its columns of T.
struct Block {
  Block(const Model& model, const Groups& groups, Index group, Scratch& scratch);

  // The same from its points and features, which an earlier pass has kept.
  Block(const Model& model, const int* rows, const Span& x, const ConstView& v, Scratch& scratch);

  Index size() const { return x.rows(); }
  ConstView v() const { return stacked.topRows(model.m()); }

  // The lower triangle of K_JJ - V_J'V_J.
  void covariance(View out) const;

  // Turns that covariance into the Cholesky factor L_R. In single precision it throws Imprecise if
  // the factor cannot be trusted.
  void factor_covariance(View out) const;

  void factor(View out) const {
    covariance(out);
    factor_covariance(out);
  }

  // T L_R^-T
  Span decorrelated(const ConstView& factor, Scratch& scratch) const;

  const Model& model;
  const int* rows;
  Span x;
  Span stacked;
};

// One column of row numbers for each point, as R gives them: from one, and padded with zeros.
struct Neighbours {
  const int* data;
  Index most;
  Index points;
};

// One point given its neighbours, reusing its memory from point to point.
class Conditional {
 public:
  // `features` is V for all the model's rows.
  Conditional(const Model& model, const ConstView& features, Neighbours neighbours,
              bool for_gradient);

  // Lets a singular set of neighbours take the least extra noise that works, rather than throw. A
  // prediction has more neighbours, and nearer ones, than any row had in the fit.
  void allow_jitter() { may_jitter_ = true; }

  // Conditions `point`, a single row with features v, on the neighbours in that column.
  void condition(Index column, const ConstView& point, const ConstVectorView& v, double noise);

  // The same for a training row, including its own noise and targets.
  void condition_row(Index row);

  Index count() const { return count_; }  // of neighbours; the point itself comes last
  const int* rows() const { return rows_.data(); }
  double variance() const { return variance_; }

  // (-a, 1), where a = R^-1 r predicts the point's residual from its neighbours'.
  ConstVectorView contrast() const { return contrast_.head(count_ + 1); }

  // T for the neighbours and the point, whose targets are zero unless it is a training row.
  ConstView stacked() const { return stacked_.leftCols(count_ + 1); }

  // out = T contrast: what the neighbours leave unexplained.
  void innovation(VectorView out) const;

  // x = R^-1 x, over the neighbours alone.
  void solve(VectorView x) const;

  // Adds the gradient of u'(K + noise) c for a training row.
  void pull_back(const ConstVectorView& u, const ConstVectorView& c, Gradient& gradient);

 private:
  void gather(Index column);
  bool factor_neighbours(double jitter);
  Pairs pairs() const { return {x_.topRows(count_ + 1), x_.topRows(count_ + 1), true}; }

  const Model& model_;
  ConstView features_;
  Neighbours neighbours_;
  Tape tape_;
  Scratch scratch_;
  Span x_;
  Span stacked_;
  Span prior_;
  Span factor_;
  VectorSpan contrast_;
  std::vector<int> rows_;
  Index count_ = 0;
  double variance_ = 0;
  bool may_jitter_ = false;
};

// V for all the model's rows.
Matrix all_features(const Model& model);

}  // namespace leangp
