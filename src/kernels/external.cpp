#include "kernels/external.h"

#include <algorithm>
#include <cmath>

#include "linalg/product.h"
#include "support/errors.h"

namespace leangp {
namespace {

using simd::first_row;

// One-sided differences need half as many calls as central ones, and their bias moves an optimum by
// only half of this step.
constexpr double kStep = 1e-5;

// The diagonal is read from square tiles. Larger tiles need fewer calls but waste more entries.
constexpr Index kDiagonalTile = 32;

class External final : public Kernel {
 public:
  explicit External(const KernelSpec& spec)
      : covariance_(spec.covariance), values_(spec.parameters), constants_(spec.constants) {
    require(covariance_ != nullptr && constants_.size() >= values_.size(),
            "a kernel has the wrong parameters");
    constants_.resize(2 * values_.size(), 1);
  }

  Index parameter_count() const override { return static_cast<Index>(values_.size()); }

  bool is_serial() const override { return true; }

  void fill(const Pairs& pairs, View out, Tape& /*tape*/) const override {
    Scratch scratch;
    Span whole = scratch.matrix(out.rows(), out.cols());
    covariance_(pairs.a, pairs.b, values_, whole);
    for (Index j = 0; j < out.cols(); ++j) {
      const Index size = out.rows() - first_row(j, pairs.lower);
      out.col(j).tail(size) = whole.col(j).tail(size);
    }
  }

  void pull_back(const Pairs& pairs, const ConstView& value, View adjoint, Tape& /*tape*/,
                 KernelGradient gradient) const override {
    if (value.size() == 0) return;
    Scratch scratch;
    Span moved = scratch.matrix(value.rows(), value.cols());
    add_differences(gradient.parameters, [&](const std::vector<double>& values) {
      covariance_(pairs.a, pairs.b, values, moved);
      double change = 0;
      for (Index j = 0; j < value.cols(); ++j) {
        const Index size = value.rows() - first_row(j, pairs.lower);
        combine(moved.col(j).tail(size), 1, moved.col(j).tail(size), -1, value.col(j).tail(size));
        change += dot(adjoint.col(j).tail(size), moved.col(j).tail(size));
      }
      return change;
    });
  }

  void diagonal(const ConstView& x, VectorView out) const override { diagonal_at(values_, x, out); }

  void pull_back_diagonal(const ConstView& x, const ConstVectorView& adjoint,
                          double* parameters) const override {
    Scratch scratch;
    VectorSpan value = scratch.vector(x.rows());
    VectorSpan moved = scratch.vector(x.rows());
    diagonal_at(values_, x, value);
    add_differences(parameters, [&](const std::vector<double>& values) {
      diagonal_at(values, x, moved);
      combine(moved, 1, moved, -1, value);
      return dot(adjoint, moved);
    });
  }

 private:
  // `change(values)` is how much the objective moves when the parameters take those values.
  template <class Change>
  void add_differences(double* gradient, const Change& change) const {
    for (std::size_t k = 0; k < values_.size(); ++k) {
      const double upper = constants_[k];
      if (upper == 0) continue;
      const double size = kStep * constants_[values_.size() + k];
      const double step = values_[k] * std::exp(size) > upper ? -size : size;
      std::vector<double> values = values_;
      values[k] *= std::exp(step);
      gradient[k] += change(values) / step;
    }
  }

  void diagonal_at(const std::vector<double>& values, const ConstView& x, VectorView out) const {
    Scratch scratch;
    Span tile = scratch.matrix(kDiagonalTile, kDiagonalTile);
    for (Index top = 0; top < x.rows(); top += kDiagonalTile) {
      const Index size = std::min(kDiagonalTile, x.rows() - top);
      covariance_(x.middleRows(top, size), x.middleRows(top, size), values,
                  tile.topLeftCorner(size, size));
      for (Index i = 0; i < size; ++i) out[top + i] = tile(i, i);
    }
  }

  Covariance covariance_;
  std::vector<double> values_;
  std::vector<double> constants_;
};

}  // namespace

std::unique_ptr<Kernel> external_kernel(const KernelSpec& spec) {
  return std::make_unique<External>(spec);
}

}  // namespace leangp
