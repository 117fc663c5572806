// The Cholesky factor L of a small covariance matrix, from free parameters: the sds, and then an
// "angle" for each pair of a variable and an earlier variable. The pair's partial correlation is
// tanh(angle).
#pragma once

#include <cmath>
#include <vector>

#include "support/matrix.h"

namespace leangp {

class CovarianceRoot {
 public:
  // With no `angles`, the variables are independent.
  CovarianceRoot(const std::vector<double>& sds, const std::vector<double>& angles)
      : correlated_(!angles.empty()) {
    const auto size = static_cast<Index>(sds.size());
    root_ = partial_ = direct_ = Matrix::Zero(size, size);
    for (Index i = 0; i < size; ++i) {
      double left = sds[i];
      for (Index k = 0; k < i && correlated_; ++k) {
        const double angle = angles[pair(i, k)];
        partial_(i, k) = std::tanh(angle);
        root_(i, k) = left * partial_(i, k);
        left /= std::cosh(angle);
        direct_(i, k) = left / std::cosh(angle);
      }
      root_(i, i) = left;
    }
  }

  const Matrix& root() const { return root_; }

  // Adds the gradient by the sds' logarithms and the angles, given the derivative by_root(i, k) by
  // each entry of L. An angle moves its entry directly, and shrinks the later entries of that row.
  template <class ByRoot>
  void pull_back(const ByRoot& by_root, double* parameters) const {
    for (Index i = 0; i < root_.rows(); ++i) {
      double later = 0;
      for (Index k = i; k >= (correlated_ ? 0 : i); --k) {
        const double own = by_root(i, k);
        if (k < i) {
          parameters[root_.rows() + pair(i, k)] += own * direct_(i, k) - partial_(i, k) * later;
        }
        later += own * root_(i, k);
      }
      parameters[i] += later;
    }
  }

 private:
  static Index pair(Index i, Index k) { return i * (i - 1) / 2 + k; }

  bool correlated_;
  Matrix root_;
  Matrix partial_;
  Matrix direct_;  // the derivative of each entry by its own angle
};

}  // namespace leangp
