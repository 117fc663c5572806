// Kernels of finite rank, as features whose inner products are the kernel.
#pragma once

#include <memory>

#include "kernels/kernel.h"

namespace leangp {

class Factor {
 public:
  virtual ~Factor() = default;

  virtual Index rank() const { return 1; }

  // `out` has a row for each point.
  virtual void features(const ConstView& x, View out) const = 0;

  // Adds the gradient by the factor's own parameters. By default the features' columns are each in
  // proportion to one parameter.
  virtual void pull_back(const ConstView& x, const ConstView& features, const ConstView& adjoint,
                         double* parameters) const;
};

std::unique_ptr<Factor> constant_factor(double sd);

// A constant, linear, random or periodic kernel, or the effect of a level among rows that share it.
// A periodic kernel gets the harmonics that hold all but the share `tolerance` of its variance.
std::unique_ptr<Factor> make_factor(const KernelSpec& spec, Index inputs, double tolerance);

}  // namespace leangp
