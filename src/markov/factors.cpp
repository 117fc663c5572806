#include "markov/factors.h"

#include "kernels/harmonics.h"
#include "kernels/linear.h"
#include "kernels/random_effects.h"
#include "linalg/product.h"
#include "support/errors.h"

namespace leangp {
namespace {

// With a `column`, it is zero where that has the code of no level.
class Level final : public FiniteKernel {
 public:
  explicit Level(double sd, int column = -1) : sd_(sd), column_(column) {}

  Index parameter_count() const override { return 1; }
  Index rank() const override { return 1; }

  void features(const ConstView& x, View out) const override {
    out.setConstant(sd_);
    if (column_ >= 0) out.col(0).array() *= (x.col(column_).array() != 0).cast<double>();
  }

  void pull_back_features(const ConstView& x, const ConstView& adjoint,
                          KernelGradient gradient) const override {
    Scratch scratch;
    Span own = scratch.matrix(x.rows(), 1);
    features(x, own);
    gradient.parameters[0] += dot(own.col(0), adjoint.col(0));
  }

 private:
  double sd_;
  int column_;
};

}  // namespace

std::unique_ptr<FiniteKernel> constant_factor(double sd) { return std::make_unique<Level>(sd); }

std::unique_ptr<FiniteKernel> make_factor(const KernelSpec& spec, Index inputs, double tolerance) {
  if (spec.type == "constant") return constant_factor(spec.parameters[0]);
  if (spec.type == "linear") return linear_kernel(spec);
  if (spec.type == "cycle") return cycle_kernel(spec);
  if (spec.type == "periodic") return periodic_harmonics(spec, tolerance);
  if (spec.type == "random") return std::make_unique<RandomEffects>(spec, inputs);
  require(spec.type == "levels" && spec.columns.size() == 1, "a kernel has no state-space form");
  return std::make_unique<Level>(spec.parameters[0], spec.columns[0]);
}

}  // namespace leangp
