#include "kernels/effects.h"

#include <algorithm>

#include "kernels/tiles.h"
#include "linalg/product.h"
#include "support/errors.h"

namespace leangp {
namespace {

using simd::first_row;

// A kernel whose variance is the sum of the squares of its last parameters.
class Effects : public Kernel {
 public:
  Index parameter_count() const final { return static_cast<Index>(spec_.parameters.size()); }

  void diagonal(const ConstView& /*x*/, VectorView out) const override {
    out.setConstant(variance_);
  }

  void pull_back_diagonal(const ConstView& /*x*/, const ConstVectorView& adjoint,
                          double* parameters) const override {
    const double sum = adjoint.sum();
    for (Index k = first_sd_; k < parameter_count(); ++k) parameters[k] += 2 * square(k) * sum;
  }

  void record(const Pairs& pairs, View /*out*/, Tape& tape) const final {
    Span a = tape.keep(features(pairs.a, tape));
    tape.keep(pairs.lower ? top_rows(a, pairs.b.rows()) : features(pairs.b, tape));
  }

 protected:
  // Each input has `scales` parameters, and then `sds` more.
  Effects(const KernelSpec& spec, Index scales, Index sds)
      : spec_(spec), inputs_(static_cast<Index>(spec.columns.size())), first_sd_(scales * inputs_) {
    require(parameter_count() == (scales + sds) * inputs_ &&
                spec.constants.size() == spec.columns.size(),
            "a kernel has the wrong parameters");
    for (Index k = first_sd_; k < parameter_count(); ++k) variance_ += square(k);
  }

  double square(Index k) const { return spec_.parameters[k] * spec_.parameters[k]; }

  // The table of a set of points that the vector loops read.
  virtual Span features(const ConstView& x, Tape& tape) const = 0;

  KernelSpec spec_;
  Index inputs_;
  Index first_sd_;
  double variance_ = 0;
};

class MainEffects final : public Effects {
 public:
  explicit MainEffects(const KernelSpec& spec) : Effects(spec, 1, 2) {
    for (Index k = 0; k < inputs_; ++k) {
      shapes_.insert(shapes_.end(), {smooth(k) + rough(k), smooth(k), smooth(k) / 3});
    }
  }

  void fill(const Pairs& pairs, View out, Tape& tape) const override {
    record(pairs, out, tape);
    fill_effects(effect_pairs(tape.peek(1), tape.peek(0), pairs.lower), out);
  }

  void pull_back(const Pairs& pairs, const ConstView& /*value*/, View adjoint, Tape& tape,
                 KernelGradient gradient) const override {
    const Span b = tape.pop();
    const Span a = tape.pop();
    const bool wants_points = gradient.points.rows() > 0;
    Span moments = tape.temporary(4 * inputs_, 1);
    Span slopes = tape.temporary(a.rows(), wants_points ? inputs_ : 0);
    moments.setZero();
    contract_effects(effect_pairs(a, b, pairs.lower), adjoint, moments.data(), slopes);
    for (Index k = 0; k < inputs_; ++k) {
      const double* moment = moments.data() + 4 * k;
      gradient.parameters[k] += rough(k) * moment[1] + smooth(k) * (moment[2] + moment[3]) / 3;
      gradient.parameters[inputs_ + k] += 2 * smooth(k) * (moment[0] + moment[1] + moment[2] / 3);
      gradient.parameters[2 * inputs_ + k] += 2 * rough(k) * moment[0];
      if (wants_points) {
        gradient.points.col(spec_.columns[k]) += slopes.col(k) / spec_.parameters[k];
      }
    }
  }

 private:
  // Products of two exponentials stay finite. R bounds the scales so that no training row is so
  // far.
  static constexpr double kFarthest = 345;

  double smooth(Index k) const { return square(inputs_ + k); }
  double rough(Index k) const { return square(2 * inputs_ + k); }

  Span features(const ConstView& x, Tape& tape) const override {
    Span out = tape.temporary(x.rows(), 3 * inputs_);
    for (Index k = 0; k < inputs_; ++k) {
      VectorView scaled = out.col(3 * k);
      standardise(scaled, x.col(spec_.columns[k]), spec_.constants[k], 1 / spec_.parameters[k]);
      if (squared_norm(scaled) > kFarthest * kFarthest) {
        scaled = scaled.cwiseMax(-kFarthest).cwiseMin(kFarthest);
      }
      standardise(out.col(3 * k + 1), scaled, 0, 1);
      standardise(out.col(3 * k + 2), scaled, 0, -1);
      simd::primitives().exp(x.rows(), &out(0, 3 * k + 1));
      simd::primitives().exp(x.rows(), &out(0, 3 * k + 2));
    }
    return out;
  }

  EffectPairs effect_pairs(const Span& a, const Span& b, bool lower) const {
    return {a.data(),        a.rows(), a.outerStride(), b.data(), b.rows(),
            b.outerStride(), inputs_,  shapes_.data(),  lower};
  }

  std::vector<double> shapes_;
};

// With each factor's codes multiplied by its sd, this is the variance less the squared distance.
class LevelEffects final : public Effects {
 public:
  explicit LevelEffects(const KernelSpec& spec) : Effects(spec, 0, 1) {
    for (Index k = 0; k < inputs_; ++k) caps_.push_back(square(k));
  }

  void fill(const Pairs& pairs, View out, Tape& tape) const override {
    record(pairs, out, tape);
    squared_distances(scaled_pairs(tape.peek(1), tape.peek(0), pairs.lower), out);
    for (Index j = 0; j < out.cols(); ++j) {
      VectorView column = out.col(j).tail(out.rows() - first_row(j, pairs.lower));
      standardise(column, column, variance_, -1);
    }
    for_levelless(tape.peek(1), tape.peek(0), pairs.lower,
                  [&](Index i, Index j, Index k) { out(i, j) -= square(k); });
  }

  void diagonal(const ConstView& x, VectorView out) const override {
    out.setZero();
    for (Index k = 0; k < inputs_; ++k) out += square(k) * has_level(x, k);
  }

  void pull_back_diagonal(const ConstView& x, const ConstVectorView& adjoint,
                          double* parameters) const override {
    for (Index k = 0; k < inputs_; ++k) {
      parameters[k] += 2 * square(k) * adjoint.dot(has_level(x, k));
    }
  }

  void pull_back(const Pairs& pairs, const ConstView& /*value*/, View adjoint, Tape& tape,
                 KernelGradient gradient) const override {
    const Span b = tape.pop();
    const Span a = tape.pop();
    Span squares = tape.temporary(inputs_, 1);
    squares.setZero();
    contract_distances(scaled_pairs(a, b, pairs.lower), adjoint, squares.data(),
                       squares.leftCols(0));
    double sum = 0;
    for (Index j = 0; j < adjoint.cols(); ++j) {
      sum += adjoint.col(j).tail(adjoint.rows() - first_row(j, pairs.lower)).sum();
    }
    for (Index k = 0; k < inputs_; ++k) {
      gradient.parameters[k] += 2 * (square(k) * sum - squares(k, 0));
    }
    for_levelless(a, b, pairs.lower, [&](Index i, Index j, Index k) {
      gradient.parameters[k] -= 2 * square(k) * adjoint(i, j);
    });
  }

 private:
  Vector has_level(const ConstView& x, Index k) const {
    return (x.col(spec_.columns[k]).array() != 0).cast<double>();
  }

  // Visits the pairs in which neither point has a level of factor k, which must not pass for one.
  template <class Visit>
  void for_levelless(const Span& a, const Span& b, bool lower, const Visit& visit) const {
    for (Index k = 0; k < inputs_; ++k) {
      for (Index j = 0; j < b.rows(); ++j) {
        if (b(j, k) != 0) continue;
        for (Index i = first_row(j, lower); i < a.rows(); ++i) {
          if (a(i, k) == 0) visit(i, j, k);
        }
      }
    }
  }

  // Twice the sd, so that rounding cannot leave a difference just short of its cap.
  Span features(const ConstView& x, Tape& tape) const override {
    Span out = tape.temporary(x.rows(), inputs_);
    for (Index k = 0; k < inputs_; ++k) {
      standardise(out.col(k), x.col(spec_.columns[k]), 0, 2 * spec_.parameters[k]);
    }
    return out;
  }

  ScaledPairs scaled_pairs(const Span& a, const Span& b, bool lower) const {
    return {a.data(),        a.rows(), a.outerStride(), b.data(),     b.rows(),
            b.outerStride(), 0,        inputs_,         caps_.data(), lower};
  }

  std::vector<double> caps_;
};

}  // namespace

std::unique_ptr<Kernel> main_effects(const KernelSpec& spec) {
  return std::make_unique<MainEffects>(spec);
}

std::unique_ptr<Kernel> level_effects(const KernelSpec& spec) {
  return std::make_unique<LevelEffects>(spec);
}

}  // namespace leangp
