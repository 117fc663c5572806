#include "markov/factors.h"

#include <cmath>
#include <utility>

#include "kernels/random_effects.h"
#include "linalg/product.h"
#include "support/errors.h"

namespace leangp {
namespace {

class Constant final : public Factor {
 public:
  explicit Constant(double sd) : sd_(sd) {}
  void features(const ConstView& /*x*/, View out) const override { out.setConstant(sd_); }

 private:
  double sd_;
};

// A code of zero is no level.
class Level final : public Factor {
 public:
  explicit Level(const KernelSpec& spec) : column_(spec.columns[0]), sd_(spec.parameters[0]) {}
  void features(const ConstView& x, View out) const override {
    out.col(0) = sd_ * (x.col(column_).array() != 0).cast<double>();
  }

 private:
  int column_;
  double sd_;
};

class Lines final : public Factor {
 public:
  explicit Lines(KernelSpec spec) : spec_(std::move(spec)) {}
  Index rank() const override { return static_cast<Index>(spec_.columns.size()); }
  void features(const ConstView& x, View out) const override {
    for (Index k = 0; k < rank(); ++k) {
      out.col(k) = (x.col(spec_.columns[k]).array() - spec_.constants[k]) * spec_.parameters[k];
    }
  }

 private:
  KernelSpec spec_;
};

class Slopes final : public Factor {
 public:
  Slopes(const KernelSpec& spec, Index inputs) : kernel_(spec, inputs) {}
  Index rank() const override { return kernel_.rank(); }
  void features(const ConstView& x, View out) const override { kernel_.features(x, out); }
  void pull_back(const ConstView& x, const ConstView& /*features*/, const ConstView& adjoint,
                 double* parameters) const override {
    Matrix no_points;
    kernel_.pull_back_features(x, adjoint, {parameters, no_points});
  }

 private:
  RandomEffects kernel_;
};

// With kappa = 1 / lengthscale^2, the periodic kernel is exp(-kappa) sum_j I_j(kappa) cos(j angle)
// over all whole j. The ratios of those Bessel functions follow from a backward recurrence.
class Harmonics final : public Factor {
 public:
  Harmonics(const KernelSpec& spec, double tolerance)
      : column_(spec.columns[0]), origin_(spec.constants[0]), period_(spec.parameters[1]) {
    const double kappa = std::pow(spec.parameters[0], -2);
    if (kappa > 1e5) throw SingularMatrix();
    const auto most = static_cast<Index>(10 * std::sqrt(kappa)) + 30;
    Vector ratios = Vector::Zero(most + 1);  // I_(j + 1) / I_j
    for (Index j = most; j > 0; --j) ratios[j - 1] = 1 / (2 * static_cast<double>(j) / kappa + ratios[j]);
    Vector shares = Vector::Ones(most + 1);
    for (Index j = 1; j <= most; ++j) shares[j] = shares[j - 1] * ratios[j - 1] * (j == 1 ? 2 : 1);
    shares /= shares.sum();
    Index count = most;
    for (double left = shares[count]; count > 0 && left < tolerance; left += shares[count]) --count;
    sds_ = spec.parameters[2] * shares.head(count + 1).array().sqrt();
    by_length_ = kappa * (1 - ratios.head(count + 1).array()) -
                 Vector::LinSpaced(count + 1, 0, static_cast<double>(count)).array();
  }

  Index rank() const override { return 2 * sds_.size() - 1; }

  // The constant, and then each harmonic's cosine and sine.
  void features(const ConstView& x, View out) const override {
    out.col(0).setOnes();
    for (Index i = 0; i < x.rows() && rank() > 1; ++i) {
      const double angle = kTwoPi * std::remainder(turns(x, i), 1.0);
      out(i, 1) = std::cos(angle);
      out(i, 2) = std::sin(angle);
    }
    for (Index k = 3; k < rank(); k += 2) {
      out.col(k) = out.col(k - 2).cwiseProduct(out.col(1)) - out.col(k - 1).cwiseProduct(out.col(2));
      out.col(k + 1) =
          out.col(k - 1).cwiseProduct(out.col(1)) + out.col(k - 2).cwiseProduct(out.col(2));
    }
    for (Index k = 0; k < rank(); ++k) scale(out.col(k), sds_[(k + 1) / 2]);
  }

  void pull_back(const ConstView& x, const ConstView& features, const ConstView& adjoint,
                 double* parameters) const override {
    Vector by_angle = Vector::Zero(x.rows());
    for (Index k = 0; k < rank(); ++k) {
      const Index harmonic = (k + 1) / 2;
      const double by_sd = dot(features.col(k), adjoint.col(k));
      parameters[0] += by_sd * by_length_[harmonic];
      parameters[2] += by_sd;
      if (k % 2 == 0) continue;
      by_angle += static_cast<double>(harmonic) * (features.col(k).cwiseProduct(adjoint.col(k + 1)) -
                                                   features.col(k + 1).cwiseProduct(adjoint.col(k)));
    }
    for (Index i = 0; i < x.rows(); ++i) parameters[1] -= kTwoPi * turns(x, i) * by_angle[i];
  }

 private:
  static constexpr double kTwoPi = 6.283185307179586;

  double turns(const ConstView& x, Index i) const { return (x(i, column_) - origin_) / period_; }

  int column_;
  double origin_;
  double period_;
  Vector sds_;
  Vector by_length_;  // the derivatives of their logarithms
};

}  // namespace

void Factor::pull_back(const ConstView& /*x*/, const ConstView& features, const ConstView& adjoint,
                       double* parameters) const {
  for (Index k = 0; k < rank(); ++k) parameters[k] += dot(features.col(k), adjoint.col(k));
}

std::unique_ptr<Factor> constant_factor(double sd) { return std::make_unique<Constant>(sd); }

std::unique_ptr<Factor> make_factor(const KernelSpec& spec, Index inputs, double tolerance) {
  const bool single = spec.columns.size() == 1 && spec.constants.size() == 1;
  if (spec.type == "constant") return constant_factor(spec.parameters[0]);
  if (spec.type == "linear") return std::make_unique<Lines>(spec);
  if (spec.type == "random") return std::make_unique<Slopes>(spec, inputs);
  if (spec.type == "levels" && single) return std::make_unique<Level>(spec);
  require(spec.type == "periodic" && single, "a kernel has no state-space form");
  return std::make_unique<Harmonics>(spec, tolerance);
}

}  // namespace leangp
