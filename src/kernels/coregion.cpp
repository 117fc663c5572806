#include "kernels/coregion.h"

#include <algorithm>
#include <cmath>

#include "linalg/product.h"
#include "support/errors.h"

namespace leangp {
namespace {

using simd::first_row;

class Coregion final : public Kernel {
 public:
  explicit Coregion(const KernelSpec& spec) : count_(static_cast<Index>(spec.parameters.size())) {
    while (levels_ * (levels_ + 1) / 2 < count_) ++levels_;
    require(levels_ * (levels_ + 1) / 2 == count_ && spec.columns.size() == 1,
            "a kernel has the wrong parameters");
    column_ = spec.columns[0];
    root_ = partial_ = direct_ = Matrix::Zero(levels_, levels_);
    for (Index i = 0; i < levels_; ++i) {
      double left = spec.parameters[i];
      for (Index k = 0; k < i; ++k) {
        const double angle = std::log(spec.parameters[slot(i, k)]);
        partial_(i, k) = std::tanh(angle);
        root_(i, k) = left * partial_(i, k);
        left /= std::cosh(angle);
        direct_(i, k) = left / std::cosh(angle);
      }
      root_(i, i) = left;
    }
    covariance_ = root_.lazyProduct(root_.transpose());
  }

  Index parameter_count() const override { return count_; }

  void fill(const Pairs& pairs, View out, Tape& tape) const override {
    Span against = tape.temporary(out.rows(), levels_);
    for (Index i = 0; i < out.rows(); ++i) against.row(i) = covariance_.row(level(pairs.a, i));
    for (Index j = 0; j < out.cols(); ++j) {
      const Index size = out.rows() - first_row(j, pairs.lower);
      out.col(j).tail(size) = against.col(level(pairs.b, j)).tail(size);
    }
  }

  void pull_back(const Pairs& pairs, const ConstView& /*value*/, View adjoint, Tape& tape,
                 KernelGradient gradient) const override {
    Span against = tape.temporary(adjoint.rows(), levels_);
    Span sums = tape.temporary(levels_, levels_);
    against.setZero();
    sums.setZero();
    for (Index j = 0; j < adjoint.cols(); ++j) {
      const Index size = adjoint.rows() - first_row(j, pairs.lower);
      against.col(level(pairs.b, j)).tail(size) += adjoint.col(j).tail(size);
    }
    for (Index i = 0; i < adjoint.rows(); ++i) sums.row(level(pairs.a, i)) += against.row(i);
    pull_back_covariance(sums, gradient.parameters);
  }

  void diagonal(const ConstView& x, VectorView out) const override {
    for (Index i = 0; i < x.rows(); ++i) out[i] = covariance_(level(x, i), level(x, i));
  }

  void pull_back_diagonal(const ConstView& x, const ConstVectorView& adjoint,
                          double* parameters) const override {
    for (Index i = 0; i < x.rows(); ++i) {
      const Index own = level(x, i);
      parameters[own] += 2 * adjoint[i] * covariance_(own, own);
    }
  }

 private:
  Index slot(Index i, Index k) const { return levels_ + i * (i - 1) / 2 + k; }

  // A damaged code must not index past the matrix.
  Index level(const ConstView& x, Index row) const {
    const double code = x(row, column_);
    return code >= 1 ? static_cast<Index>(std::min(code, static_cast<double>(levels_))) - 1 : 0;
  }

  // log p_ik moves L_ik directly, and shrinks the later entries of that row.
  void pull_back_covariance(const ConstView& adjoint, double* parameters) const {
    for (Index i = 0; i < levels_; ++i) {
      double later = 0;
      for (Index k = i; k >= 0; --k) {
        double by_root = 0;
        for (Index j = k; j < levels_; ++j) {
          by_root += (adjoint(i, j) + adjoint(j, i)) * root_(j, k);
        }
        if (k < i) parameters[slot(i, k)] += by_root * direct_(i, k) - partial_(i, k) * later;
        later += by_root * root_(i, k);
      }
      parameters[i] += later;
    }
  }

  Index count_;
  Index levels_ = 1;
  int column_ = 0;
  Matrix root_;
  Matrix partial_;
  Matrix direct_;  // dL_ik / dlog p_ik
  Matrix covariance_;
};

}  // namespace

std::unique_ptr<Kernel> coregion(const KernelSpec& spec) {
  return std::make_unique<Coregion>(spec);
}

}  // namespace leangp
