#include "kernels/linear.h"

#include "linalg/product.h"
#include "support/errors.h"

namespace leangp {
namespace {

class Linear final : public FiniteKernel {
 public:
  explicit Linear(const KernelSpec& spec) : spec_(spec) {
    require(spec.parameters.size() == spec.columns.size() &&
                spec.constants.size() == spec.columns.size(),
            "a kernel has the wrong parameters");
  }

  Index parameter_count() const override { return rank(); }
  Index rank() const override { return static_cast<Index>(spec_.columns.size()); }

  void features(const ConstView& x, View out) const override {
    for (Index k = 0; k < rank(); ++k) {
      out.col(k) = (x.col(spec_.columns[k]).array() - spec_.constants[k]) * spec_.parameters[k];
    }
  }

  void pull_back_features(const ConstView& x, const ConstView& adjoint,
                          KernelGradient gradient) const override {
    Scratch scratch;
    Span own = scratch.matrix(x.rows(), rank());
    features(x, own);
    for (Index k = 0; k < rank(); ++k) {
      gradient.parameters[k] += dot(own.col(k), adjoint.col(k));
      if (gradient.points.rows() == 0) continue;
      gradient.points.col(spec_.columns[k]) += spec_.parameters[k] * adjoint.col(k);
    }
  }

 private:
  KernelSpec spec_;
};

}  // namespace

std::unique_ptr<FiniteKernel> linear_kernel(const KernelSpec& spec) {
  return std::make_unique<Linear>(spec);
}

}  // namespace leangp
