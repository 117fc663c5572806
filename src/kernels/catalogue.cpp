// The kernels that users can name. A new one is a class and a line in make_kernel().
#include <algorithm>
#include <cmath>

#include "kernels/combination.h"
#include "kernels/coregion.h"
#include "kernels/effects.h"
#include "kernels/external.h"
#include "kernels/harmonics.h"
#include "kernels/linear.h"
#include "kernels/matern.h"
#include "kernels/periodic.h"
#include "kernels/random_effects.h"
#include "kernels/stationary.h"
#include "kernels/table.h"
#include "linalg/product.h"
#include "support/errors.h"

namespace leangp {
namespace {

using simd::first_row;
using simd::Profile;

// The squared exponential and the Matern kernels, whose profiles are vector primitives.
class Vectorised final : public Stationary {
 public:
  Vectorised(const KernelSpec& spec, Profile profile)
      : Stationary(spec, 0, profile == Profile::kSquaredExponential ? -0.5 : 0),
        profile_(profile) {}

 private:
  void profile(Index size, double* values, double* slopes, Index /*stride*/) const override {
    apply_profile(profile_, variance_, size, values, slopes);
  }

  Profile profile_;
};

// A Matern 5/2, plus a Matern 1/2 whose length-scales are `stretch` times as long. The extra
// parameters are the second's sd, and the stretch.
class TwoScales final : public Stationary {
 public:
  explicit TwoScales(const KernelSpec& spec)
      : Stationary(spec, 2),
        rough_variance_(std::pow(spec.parameters[signal_index_ + 1], 2)),
        shrink_(1 / spec.parameters[signal_index_ + 2]) {}

  void diagonal(const ConstView& /*x*/, VectorView out) const override {
    out.setConstant(variance_ + rough_variance_);
  }

  void pull_back_diagonal(const ConstView& x, const ConstVectorView& adjoint,
                          double* parameters) const override {
    Stationary::pull_back_diagonal(x, adjoint, parameters);
    parameters[signal_index_ + 1] += 2 * rough_variance_ * adjoint.sum();
  }

 private:
  void profile(Index size, double* values, double* slopes, Index stride) const override {
    apply_two_materns({variance_, rough_variance_, shrink_}, size, values, slopes, stride);
  }

  bool is_sd(Index extra) const override { return extra == 1; }

  double rough_variance_;
  double shrink_;
};

// variance (1 + r2 / (2 alpha))^-alpha
class RationalQuadratic final : public Stationary {
 public:
  explicit RationalQuadratic(const KernelSpec& spec)
      : Stationary(spec, 1), alpha_(spec.parameters[signal_index_ + 1]) {}

 private:
  void profile(Index size, double* values, double* slopes, Index stride) const override {
    for (Index i = 0; i < size; ++i) {
      const double u = std::min(values[i] / (2 * alpha_), 1e300);
      values[i] = -alpha_ * std::log1p(u);
      if (slopes == nullptr) continue;
      slopes[i] = -0.5 / (1 + u);
      slopes[i + stride] = values[i] + alpha_ * (u / (1 + u));
    }
    simd::primitives().exp(size, values);
    for (Index i = 0; i < size; ++i) {
      values[i] *= variance_;
      if (slopes == nullptr) continue;
      slopes[i] *= values[i];
      slopes[i + stride] *= values[i];
    }
  }

  double alpha_;
};

class Constant final : public ConstantVariance {
 public:
  explicit Constant(const KernelSpec& spec) : ConstantVariance(spec, 0, 0) {}

  void fill(const Pairs& pairs, View out, Tape& /*tape*/) const override {
    for (Index j = 0; j < out.cols(); ++j) {
      out.col(j).tail(out.rows() - first_row(j, pairs.lower)).setConstant(variance_);
    }
  }

  void pull_back(const Pairs& pairs, const ConstView& value, View adjoint, Tape& /*tape*/,
                 KernelGradient gradient) const override {
    for (Index j = 0; j < value.cols(); ++j) {
      const Index size = value.rows() - first_row(j, pairs.lower);
      gradient.parameters[0] += 2 * dot(adjoint.col(j).tail(size), value.col(j).tail(size));
    }
  }
};

void check_term(const KernelSpec& spec, Index inputs) {
  require(spec.categorical.size() == spec.columns.size(), "a kernel has the wrong inputs");
  require(spec.rank == 0 || spec.projected.size() == spec.columns.size(),
          "a projection has the wrong inputs");
  for (const int column : spec.columns) {
    require(column >= 0 && column < inputs, "a kernel has the wrong inputs");
  }
  const Index count = static_cast<Index>(spec.parameters.size());
  for (Index k = 0; k < count; ++k) {
    const bool may_be_negative = k >= count - loading_count(spec);
    require((may_be_negative || spec.parameters[k] > 0) && std::isfinite(spec.parameters[k]),
            "a kernel's parameters must be positive and finite");
  }
}

}  // namespace

std::unique_ptr<Kernel> make_kernel(const KernelSpec& spec, Index inputs) {
  const std::string& type = spec.type;
  if (type == "sum" || type == "product") {
    require(spec.parts.size() == 2, "a sum or product needs two kernels");
    return combine_kernels(type == "product", make_kernel(spec.parts[0], inputs),
                           make_kernel(spec.parts[1], inputs));
  }
  if (type == "random") return std::make_unique<RandomEffects>(spec, inputs);
  check_term(spec, inputs);
  if (type == "se") return std::make_unique<Vectorised>(spec, Profile::kSquaredExponential);
  if (type == "matern12") return std::make_unique<Vectorised>(spec, Profile::kMatern12);
  if (type == "matern32") return std::make_unique<Vectorised>(spec, Profile::kMatern32);
  if (type == "matern52") return std::make_unique<Vectorised>(spec, Profile::kMatern52);
  if (type == "two_scales") return std::make_unique<TwoScales>(spec);
  if (type == "effects") return main_effects(spec);
  if (type == "levels") return level_effects(spec);
  if (type == "matern") return tabulated_matern(spec);
  if (type == "coregion") return coregion(spec);
  if (type == "rq") return std::make_unique<RationalQuadratic>(spec);
  if (type == "periodic") return periodic_kernel(spec);
  if (type == "cycle") return cycle_kernel(spec);
  if (type == "linear") return linear_kernel(spec);
  if (type == "table") return table_kernel(spec);
  if (type == "custom") return external_kernel(spec);
  if (type == "constant") return std::make_unique<Constant>(spec);
  throw std::invalid_argument("unknown kernel type");
}

}  // namespace leangp
