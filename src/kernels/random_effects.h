// The kernel z(x)' G z(x') of one group's intercept and slopes, where G = L L'. The R code
// multiplies it by a kernel that is one within a group and zero between groups.
//
// Each entry of z has a column of the spec and three constants:
//   kind     -1 for the intercept, 0 for the column's value, or a level's code for its indicator
//   centre   the multiple of z's first entry that is subtracted from each later entry
//   gate     a column, counting from one, that multiplies the entry before centring, or 0 for none
// The parameters are those of CovarianceRoot.
#pragma once

#include "kernels/covariance_root.h"
#include "kernels/finite.h"

namespace leangp {

class RandomEffects final : public FiniteKernel {
 public:
  RandomEffects(const KernelSpec& spec, Index inputs);

  Index parameter_count() const override { return count_; }
  Index rank() const override { return static_cast<Index>(entries_.size()); }

  // out = z(x)' L
  void features(const ConstView& x, View out) const override;
  void pull_back_features(const ConstView& x, const ConstView& adjoint,
                          KernelGradient gradient) const override;

 private:
  struct Entry {
    int column;
    double kind;
    double centre;
    int gate;  // from zero, or -1
  };

  void design(const ConstView& x, View z) const;

  Index count_;
  std::vector<Entry> entries_;
  CovarianceRoot root_;
};

}  // namespace leangp
