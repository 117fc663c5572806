#include "kernels/harmonics.h"

#include <cmath>

#include "linalg/product.h"
#include "support/errors.h"

namespace leangp {
namespace {

constexpr double kTwoPi = 6.283185307179586;

// Each harmonic's share of the variance, from the constant on, and the derivative of its logarithm
// by that of the first parameter.
struct Spectrum {
  Vector shares;
  Vector slopes;
};

class Harmonics final : public FiniteKernel {
 public:
  Harmonics(const KernelSpec& spec, const Spectrum& spectrum)
      : column_(spec.columns[0]),
        origin_(spec.constants[0]),
        period_(spec.parameters[1]),
        count_(spectrum.shares.size() - 1),
        constants_(spectrum.shares[0] > 0 ? 1 : 0),
        sds_(spec.parameters[2] * spectrum.shares.cwiseSqrt()),
        slopes_(spectrum.slopes / 2) {}

  Index parameter_count() const override { return 3; }
  Index rank() const override { return 2 * count_ + constants_; }

  // Each harmonic's cosine and sine, and then any constant.
  void features(const ConstView& x, View out) const override {
    out.rightCols(constants_).setOnes();
    for (Index i = 0; i < x.rows() && count_ > 0; ++i) {
      const double angle = kTwoPi * (turns(x, i) - std::nearbyint(turns(x, i)));
      out(i, 0) = std::cos(angle);
      out(i, 1) = std::sin(angle);
    }
    for (Index k = 2; k < 2 * count_; k += 2) {
      out.col(k) =
          out.col(k - 2).cwiseProduct(out.col(0)) - out.col(k - 1).cwiseProduct(out.col(1));
      out.col(k + 1) =
          out.col(k - 1).cwiseProduct(out.col(0)) + out.col(k - 2).cwiseProduct(out.col(1));
    }
    for (Index k = 0; k < rank(); ++k) scale(out.col(k), sds_[harmonic(k)]);
  }

  void pull_back_features(const ConstView& x, const ConstView& adjoint,
                          KernelGradient gradient) const override {
    Scratch scratch;
    Span own = scratch.matrix(x.rows(), rank());
    VectorSpan by_turns = scratch.vector(x.rows());
    features(x, own);
    by_turns.setZero();
    for (Index k = 0; k < rank(); ++k) {
      const double by_sd = dot(own.col(k), adjoint.col(k));
      gradient.parameters[0] += by_sd * slopes_[harmonic(k)];
      gradient.parameters[2] += by_sd;
      if (k % 2 == 0) continue;
      by_turns += kTwoPi * static_cast<double>(harmonic(k)) *
                  (own.col(k - 1).cwiseProduct(adjoint.col(k)) -
                   own.col(k).cwiseProduct(adjoint.col(k - 1)));
    }
    for (Index i = 0; i < x.rows(); ++i) gradient.parameters[1] -= turns(x, i) * by_turns[i];
    if (gradient.points.rows() > 0) gradient.points.col(column_) += by_turns / period_;
  }

 private:
  Index harmonic(Index feature) const { return feature < 2 * count_ ? feature / 2 + 1 : 0; }
  double turns(const ConstView& x, Index i) const { return (x(i, column_) - origin_) / period_; }

  int column_;
  double origin_;
  double period_;
  Index count_;
  Index constants_;
  Vector sds_;
  Vector slopes_;
};

void check_cycle(const KernelSpec& spec, std::size_t constants) {
  require(
      spec.columns.size() == 1 && spec.parameters.size() == 3 && spec.constants.size() == constants,
      "a kernel has the wrong parameters");
}

}  // namespace

std::unique_ptr<FiniteKernel> cycle_kernel(const KernelSpec& spec) {
  check_cycle(spec, 2);
  require(spec.constants[1] >= 1 && spec.constants[1] <= 1e4, "a cycle has the wrong harmonics");
  const auto count = static_cast<Index>(spec.constants[1]);
  Spectrum spectrum{Vector::Zero(count + 1), Vector::Zero(count + 1)};
  for (Index j = 1; j <= count; ++j) {
    spectrum.slopes[j] = -spec.parameters[0] * std::log(static_cast<double>(j));
    spectrum.shares[j] = std::exp(std::max(spectrum.slopes[j], -200.0));
  }
  spectrum.shares /= spectrum.shares.sum();
  spectrum.slopes.array() -= spectrum.shares.dot(spectrum.slopes);
  return std::make_unique<Harmonics>(spec, spectrum);
}

// With kappa = 1 / lengthscale^2, the kernel is exp(-kappa) sum_j I_j(kappa) cos(j angle) over all
// whole j. The ratios of those Bessel functions follow from a backward recurrence.
std::unique_ptr<FiniteKernel> periodic_harmonics(const KernelSpec& spec, double tolerance) {
  check_cycle(spec, 1);
  const double kappa = std::pow(spec.parameters[0], -2);
  if (kappa > 1e5) throw SingularMatrix();
  const auto most = static_cast<Index>(10 * std::sqrt(kappa)) + 30;
  Vector ratios = Vector::Zero(most + 1);  // I_(j + 1) / I_j
  for (Index j = most; j > 0; --j) {
    ratios[j - 1] = 1 / (2 * static_cast<double>(j) / kappa + ratios[j]);
  }
  Vector shares = Vector::Ones(most + 1);
  for (Index j = 1; j <= most; ++j) shares[j] = shares[j - 1] * ratios[j - 1] * (j == 1 ? 2 : 1);
  shares /= shares.sum();
  const Index count = 1 + (shares.tail(most).array() > tolerance).count();
  Spectrum spectrum{shares.head(count), Vector(count)};
  spectrum.shares.tail(count - 1).array() -= tolerance;
  for (Index j = 0; j < count; ++j) {
    const double slope = 2 * (kappa * (1 - ratios[j]) - static_cast<double>(j));
    spectrum.slopes[j] = slope * shares[j] / spectrum.shares[j];
  }
  return std::make_unique<Harmonics>(spec, spectrum);
}

}  // namespace leangp
