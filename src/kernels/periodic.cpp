#include "kernels/periodic.h"

#include <algorithm>
#include <cmath>

#include "kernels/stationary.h"
#include "linalg/product.h"

namespace leangp {
namespace {

using simd::first_row;

class Periodic final : public ConstantVariance {
 public:
  explicit Periodic(const KernelSpec& spec)
      : ConstantVariance(spec, 2 * static_cast<Index>(spec.columns.size()), 0),
        inputs_(signal_index_ / 2) {}

  void fill(const Pairs& pairs, View out, Tape& tape) const override {
    const Span a = tape.keep(phases(pairs.a, pairs.a, tape));
    const Span b = tape.keep(phases(pairs.b, pairs.a, tape));
    for (Index j = 0; j < out.cols(); ++j) {
      const Index top = first_row(j, pairs.lower);
      std::fill_n(&out(top, j), out.rows() - top, 0.0);
      for (Index k = 0; k < inputs_; ++k) {
        const double weight = sharpness(k);
        for (Index i = top; i < out.rows(); ++i) {
          const double sine = a(i, 3 * k + 1) * b(j, 3 * k + 2) - a(i, 3 * k + 2) * b(j, 3 * k + 1);
          out(i, j) -= weight * sine * sine;
        }
      }
      simd::primitives().exp(out.rows() - top, &out(top, j));
      scale(out.col(j).tail(out.rows() - top), variance_);
    }
  }

  void pull_back(const Pairs& pairs, const ConstView& value, View adjoint, Tape& tape,
                 KernelGradient gradient) const override {
    const Span b = tape.pop();
    const Span a = tape.pop();
    for (Index j = 0; j < value.cols(); ++j) {
      const Index top = first_row(j, pairs.lower);
      const double* k_j = value.col(j).data() + top;
      gradient.parameters[signal_index_] +=
          2 * simd::primitives().chain(value.rows() - top, &adjoint(top, j), k_j, k_j);
      for (Index k = 0; k < inputs_; ++k) {
        const double weight = 2 * sharpness(k);
        const double rate = frequency(k);
        for (Index i = top; i < value.rows(); ++i) {
          const double sine = a(i, 3 * k + 1) * b(j, 3 * k + 2) - a(i, 3 * k + 2) * b(j, 3 * k + 1);
          const double cosine =
              a(i, 3 * k + 2) * b(j, 3 * k + 2) + a(i, 3 * k + 1) * b(j, 3 * k + 1);
          const double common = weight * adjoint(i, j) * sine;
          gradient.parameters[k] += common * sine;
          gradient.parameters[inputs_ + k] += common * cosine * (a(i, 3 * k) - b(j, 3 * k));
          if (gradient.points.rows() > 0) {
            gradient.points(i, spec_.columns[k]) -= common * cosine * rate;
          }
        }
      }
    }
  }

 private:
  double sharpness(Index k) const { return 2 / (spec_.parameters[k] * spec_.parameters[k]); }
  double frequency(Index k) const { return 3.141592653589793 / spec_.parameters[inputs_ + k]; }

  // Each input's angle, sine and cosine. The angle-difference identities then give the kernel with
  // no trigonometric call for each pair of points.
  Span phases(const ConstView& x, const ConstView& origin, Tape& tape) const {
    Span out = tape.temporary(x.rows(), 3 * inputs_);
    for (Index k = 0; k < inputs_; ++k) {
      for (Index i = 0; i < x.rows(); ++i) {
        const double angle = (x(i, spec_.columns[k]) - origin(0, spec_.columns[k])) * frequency(k);
        out(i, 3 * k) = angle;
        out(i, 3 * k + 1) = std::sin(angle);
        out(i, 3 * k + 2) = std::cos(angle);
      }
    }
    return out;
  }

  Index inputs_;
};

}  // namespace

std::unique_ptr<Kernel> periodic_kernel(const KernelSpec& spec) {
  return std::make_unique<Periodic>(spec);
}

}  // namespace leangp
