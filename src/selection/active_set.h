// The DTC posterior on a growing set of rows, at O(nm) for each row added.
//
// Rows are divided by their noise sd, so that y ~ N(0, Sigma) with Sigma = V V' + I, where V is the
// partial Cholesky factor of the scaled kernel. Z is kept such that Sigma^-1 = I - Z Z'.
#pragma once

#include <vector>

#include "kernels/kernel.h"

namespace leangp {

class ActiveSet {
 public:
  ActiveSet(const Kernel& kernel, const ConstView& x, const ConstVectorView& y,
            const ConstVectorView& noise, Index most);

  const std::vector<int>& rows() const { return rows_; }
  Index size() const { return static_cast<Index>(rows_.size()); }
  Index n() const { return y_.size(); }

  // Whether the row's variance given the set is large enough for the row to be added stably.
  bool is_eligible(Index row) const { return unexplained_[row] > kLeastShare * prior_[row]; }
  void add(int row);

  void kernel_columns(const std::vector<int>& rows, View out) const;

  // The column that each of these rows would add to V.
  void feature_columns(const std::vector<int>& rows, View out) const;

  ConstView z() const { return z_.leftCols(size()); }
  const Vector& error() const { return error_; }  // y less the posterior mean: Sigma^-1 y
  double mean(Index row) const { return y_[row] - error_[row]; }
  double prior(Index row) const { return prior_[row]; }
  double unexplained(Index row) const { return unexplained_[row]; }
  double leverage(Index row) const { return leverage_[row]; }

 private:
  static constexpr double kLeastShare = 1e-10;

  const Kernel& kernel_;
  ConstView x_;
  Vector scale_;
  Vector y_;
  Vector prior_;
  Vector unexplained_;
  Vector leverage_;
  Vector error_;
  Matrix v_;
  Matrix z_;
  std::vector<int> rows_;
};

}  // namespace leangp
