#include "kernels/linear.h"

#include "linalg/product.h"
#include "support/errors.h"

namespace leangp {
namespace {

class Linear final : public Kernel {
 public:
  explicit Linear(const KernelSpec& spec) : spec_(spec) {
    require(spec.parameters.size() == spec.columns.size() &&
                spec.constants.size() == spec.columns.size(),
            "a kernel has the wrong parameters");
  }

  Index parameter_count() const override { return static_cast<Index>(spec_.columns.size()); }

  void fill(const Pairs& pairs, View out, Tape& tape) const override {
    const Span a = tape.keep(features(pairs.a, tape));
    const Span b = tape.keep(features(pairs.b, tape));
    multiply(out, full(a), transposed(b));
  }

  void pull_back(const Pairs& pairs, const ConstView& /*value*/, View adjoint, Tape& tape,
                 KernelGradient gradient) const override {
    const Span b = tape.pop();
    const Span a = tape.pop();
    if (pairs.lower) zero_upper(adjoint);
    Span pulls = tape.temporary(a.rows(), a.cols());
    multiply(pulls, full(adjoint), full(b));
    for (Index k = 0; k < a.cols(); ++k) {
      gradient.parameters[k] += 2 * dot(a.col(k), pulls.col(k));
      if (gradient.points.rows() == 0) continue;
      gradient.points.col(spec_.columns[k]) += spec_.parameters[k] * pulls.col(k);
    }
  }

  void diagonal(const ConstView& x, VectorView out) const override {
    out.setZero();
    for (Index k = 0; k < parameter_count(); ++k) {
      for (Index i = 0; i < x.rows(); ++i) out[i] += feature(x, i, k) * feature(x, i, k);
    }
  }

  void pull_back_diagonal(const ConstView& x, const ConstVectorView& adjoint,
                          double* parameters) const override {
    for (Index k = 0; k < parameter_count(); ++k) {
      for (Index i = 0; i < x.rows(); ++i) {
        parameters[k] += 2 * adjoint[i] * feature(x, i, k) * feature(x, i, k);
      }
    }
  }

 private:
  double feature(const ConstView& x, Index i, Index k) const {
    return (x(i, spec_.columns[k]) - spec_.constants[k]) * spec_.parameters[k];
  }

  Span features(const ConstView& x, Tape& tape) const {
    Span out = tape.temporary(x.rows(), parameter_count());
    for (Index k = 0; k < out.cols(); ++k) {
      for (Index i = 0; i < x.rows(); ++i) out(i, k) = feature(x, i, k);
    }
    return out;
  }

  KernelSpec spec_;
};

}  // namespace

std::unique_ptr<Kernel> linear_kernel(const KernelSpec& spec) {
  return std::make_unique<Linear>(spec);
}

}  // namespace leangp
