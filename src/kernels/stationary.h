#pragma once

#include <vector>

#include "kernels/kernel.h"
#include "kernels/tiles.h"

namespace leangp {

// A kernel whose variance is the same everywhere: the square of one of its parameters.
class ConstantVariance : public Kernel {
 public:
  Index parameter_count() const final { return static_cast<Index>(spec_.parameters.size()); }
  void diagonal(const ConstView& x, VectorView out) const override;
  void pull_back_diagonal(const ConstView& x, const ConstVectorView& adjoint,
                          double* parameters) const override;

 protected:
  // The parameters are `signal_index` others, the signal sd, and `extras` more.
  ConstantVariance(const KernelSpec& spec, Index signal_index, Index extras);

  KernelSpec spec_;
  Index signal_index_;
  double variance_;
};

// A function of the squared distance r2 = sum_k (delta_k / lengthscale_k)^2, where delta is 1
// between different levels of a factor. Parameters: the length-scales, the signal sd, any extras.
//
// With a rank, some numeric inputs count only through a projection, as |P' delta|^2 with each delta
// over its length-scale. The last parameters are then P's entries, the loadings, column by column.
class Stationary : public ConstantVariance {
 public:
  void fill(const Pairs& pairs, View out, Tape& tape) const final;
  void pull_back(const Pairs& pairs, const ConstView& value, View adjoint, Tape& tape,
                 KernelGradient gradient) const final;

 protected:
  // `slope_ratio`, unless zero, says that dk/dr2 is that multiple of k and need not be stored.
  Stationary(const KernelSpec& spec, Index extras, double slope_ratio = 0);

  // Turns r2 into k in place. Unless `slopes` is null, it gets dk/dr2, and each `stride` further
  // on the derivative by the logarithm of one extra parameter.
  virtual void profile(Index size, double* values, double* slopes, Index stride) const = 0;

  // Whether an extra parameter, counted from one, is the sd of a further part of the kernel.
  virtual bool is_sd(Index /*extra*/) const { return false; }

 private:
  Index width() const { return static_cast<Index>(caps_.size()); }
  Index directions() const { return spec_.rank + continuous_ - projected_; }
  ConstSpan loadings() const;
  Span place(const ConstView& x, const ConstView& origin, Tape& tape) const;
  void pull_back_projection(const Span& a, const Span& b, const ConstView& adjoint, bool lower,
                            const Span& by_a, double factor, Tape& tape,
                            KernelGradient gradient) const;
  ScaledPairs scaled_pairs(const Span& a, const Span& b, bool lower) const;

  Index extras_;
  double slope_ratio_;
  Index continuous_ = 0;
  Index projected_ = 0;
  std::vector<int> order_;  // positions in the spec: projected inputs, other numbers, then factors
  std::vector<double> inverse_scale_;
  std::vector<double> caps_;  // for each coordinate of the distance
};

Index loading_count(const KernelSpec& spec);

}  // namespace leangp
