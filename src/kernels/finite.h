#pragma once

#include "kernels/kernel.h"

namespace leangp {

// A kernel of finite rank: the inner product of some features of each point.
class FiniteKernel : public Kernel {
 public:
  virtual Index rank() const = 0;

  // `out` and `adjoint` have a row for each point.
  virtual void features(const ConstView& x, View out) const = 0;
  virtual void pull_back_features(const ConstView& x, const ConstView& adjoint,
                                  KernelGradient gradient) const = 0;

  void fill(const Pairs& pairs, View out, Tape& tape) const final;
  void pull_back(const Pairs& pairs, const ConstView& value, View adjoint, Tape& tape,
                 KernelGradient gradient) const final;
  void diagonal(const ConstView& x, VectorView out) const final;
  void pull_back_diagonal(const ConstView& x, const ConstVectorView& adjoint,
                          double* parameters) const final;
};

}  // namespace leangp
