#include "kernels/coregion.h"

#include <algorithm>
#include <cmath>

#include "kernels/covariance_root.h"
#include "linalg/product.h"
#include "support/errors.h"

namespace leangp {
namespace {

using simd::first_row;

CovarianceRoot root_of(const KernelSpec& spec) {
  const auto count = static_cast<Index>(spec.parameters.size());
  Index levels = 1;
  while (levels * (levels + 1) / 2 < count) ++levels;
  require(levels * (levels + 1) / 2 == count && spec.columns.size() == 1,
          "a kernel has the wrong parameters");
  std::vector<double> angles(spec.parameters.begin() + levels, spec.parameters.end());
  for (double& angle : angles) angle = std::log(angle);
  return {{spec.parameters.begin(), spec.parameters.begin() + levels}, angles};
}

class Coregion final : public Kernel {
 public:
  explicit Coregion(const KernelSpec& spec)
      : root_(root_of(spec)),
        count_(static_cast<Index>(spec.parameters.size())),
        levels_(root_.root().rows()),
        column_(spec.columns[0]),
        covariance_(root_.root().lazyProduct(root_.root().transpose())) {}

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
  // Clamps the level code, so that a damaged fit cannot index past the matrix.
  Index level(const ConstView& x, Index row) const {
    const double code = x(row, column_);
    return code >= 1 ? static_cast<Index>(std::min(code, static_cast<double>(levels_))) - 1 : 0;
  }

  void pull_back_covariance(const ConstView& adjoint, double* parameters) const {
    const auto by_root = [&](Index i, Index k) {
      double sum = 0;
      for (Index j = k; j < levels_; ++j) {
        sum += (adjoint(i, j) + adjoint(j, i)) * root_.root()(j, k);
      }
      return sum;
    };
    root_.pull_back(by_root, parameters);
  }

  CovarianceRoot root_;
  Index count_;
  Index levels_;
  int column_;
  Matrix covariance_;
};

}  // namespace

std::unique_ptr<Kernel> coregion(const KernelSpec& spec) {
  return std::make_unique<Coregion>(spec);
}

}  // namespace leangp
