#include "kernels/combination.h"

#include <algorithm>
#include <utility>

#include "linalg/product.h"

namespace leangp {
namespace {

class Combination final : public Kernel {
 public:
  Combination(bool product, std::unique_ptr<Kernel> left, std::unique_ptr<Kernel> right)
      : product_(product), left_(std::move(left)), right_(std::move(right)) {}

  Index parameter_count() const override {
    return left_->parameter_count() + right_->parameter_count();
  }

  bool is_serial() const override { return left_->is_serial() || right_->is_serial(); }

  void fill(const Pairs& pairs, View out, Tape& tape) const override {
    const auto [left, right] = keep_parts(&Kernel::fill, pairs, tape);
    for (Index j = 0; j < out.cols(); ++j) {
      const Index size = out.rows() - simd::first_row(j, pairs.lower);
      if (product_) {
        out.col(j).tail(size) = left.col(j).tail(size).cwiseProduct(right.col(j).tail(size));
      } else {
        combine(out.col(j).tail(size), 1, left.col(j).tail(size), 1, right.col(j).tail(size));
      }
    }
  }

  // A product's gradient needs both factors' values, and a sum's needs neither.
  void record(const Pairs& pairs, View /*out*/, Tape& tape) const override {
    keep_parts(product_ ? &Kernel::fill : &Kernel::record, pairs, tape);
  }

  void pull_back(const Pairs& pairs, const ConstView& /*value*/, View adjoint, Tape& tape,
                 KernelGradient gradient) const override {
    const Span right = tape.pop();
    const Span left = tape.pop();
    Span right_adjoint = tape.temporary(adjoint.rows(), adjoint.cols());
    for (Index j = 0; j < adjoint.cols(); ++j) {
      const Index size = adjoint.rows() - simd::first_row(j, pairs.lower);
      std::copy_n(adjoint.col(j).tail(size).data(), size, right_adjoint.col(j).tail(size).data());
      if (!product_) continue;
      right_adjoint.col(j).tail(size).array() *= left.col(j).tail(size).array();
      adjoint.col(j).tail(size).array() *= right.col(j).tail(size).array();
    }
    right_->pull_back(pairs, right, right_adjoint, tape,
                      {gradient.parameters + left_->parameter_count(), gradient.points});
    left_->pull_back(pairs, left, adjoint, tape, gradient);
  }

  void diagonal(const ConstView& x, VectorView out) const override {
    Scratch scratch;
    VectorSpan right = scratch.vector(out.size());
    left_->diagonal(x, out);
    right_->diagonal(x, right);
    for (Index i = 0; i < out.size(); ++i) {
      out[i] = product_ ? out[i] * right[i] : out[i] + right[i];
    }
  }

  void pull_back_diagonal(const ConstView& x, const ConstVectorView& adjoint,
                          double* parameters) const override {
    pull_back_part(*left_, *right_, x, adjoint, parameters);
    pull_back_part(*right_, *left_, x, adjoint, parameters + left_->parameter_count());
  }

 private:
  std::pair<Span, Span> keep_parts(decltype(&Kernel::fill) compute, const Pairs& pairs,
                                   Tape& tape) const {
    Span left = tape.temporary(pairs.a.rows(), pairs.b.rows());
    Span right = tape.temporary(pairs.a.rows(), pairs.b.rows());
    (*left_.*compute)(pairs, left, tape);
    (*right_.*compute)(pairs, right, tape);
    tape.keep(left);
    tape.keep(right);
    return {left, right};
  }

  void pull_back_part(const Kernel& part, const Kernel& other, const ConstView& x,
                      const ConstVectorView& adjoint, double* parameters) const {
    if (!product_) return part.pull_back_diagonal(x, adjoint, parameters);
    Scratch scratch;
    VectorSpan weighted = scratch.vector(adjoint.size());
    other.diagonal(x, weighted);
    for (Index i = 0; i < adjoint.size(); ++i) weighted[i] *= adjoint[i];
    part.pull_back_diagonal(x, weighted, parameters);
  }

  bool product_;
  std::unique_ptr<Kernel> left_;
  std::unique_ptr<Kernel> right_;
};

}  // namespace

std::unique_ptr<Kernel> combine_kernels(bool product, std::unique_ptr<Kernel> left,
                                        std::unique_ptr<Kernel> right) {
  return std::make_unique<Combination>(product, std::move(left), std::move(right));
}

}  // namespace leangp
