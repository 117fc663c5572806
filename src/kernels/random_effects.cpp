#include "kernels/random_effects.h"

#include <algorithm>

#include "linalg/product.h"
#include "support/errors.h"

namespace leangp {
namespace {

CovarianceRoot root_of(const KernelSpec& spec) {
  const std::size_t rank = spec.columns.size();
  const std::vector<double>& values = spec.parameters;
  require(rank > 0 && spec.constants.size() == 3 * rank &&
              (values.size() == rank || values.size() == rank * (rank + 1) / 2) &&
              std::all_of(values.begin(), values.end(), [](double v) { return std::isfinite(v); }),
          "a kernel has the wrong parameters");
  const auto angles = values.begin() + static_cast<Index>(rank);
  return {{values.begin(), angles}, {angles, values.end()}};
}

}  // namespace

RandomEffects::RandomEffects(const KernelSpec& spec, Index inputs)
    : count_(static_cast<Index>(spec.parameters.size())), root_(root_of(spec)) {
  for (std::size_t k = 0; k < spec.columns.size(); ++k) {
    const double gate = spec.constants[3 * k + 2];
    require(spec.columns[k] >= 0 && spec.columns[k] < inputs && gate >= 0 &&
                gate <= static_cast<double>(inputs),
            "a kernel has the wrong inputs");
    entries_.push_back({spec.columns[k], spec.constants[3 * k], spec.constants[3 * k + 1],
                        static_cast<int>(gate) - 1});
  }
}

void RandomEffects::design(const ConstView& x, View z) const {
  for (Index k = 0; k < rank(); ++k) {
    const Entry& entry = entries_[k];
    for (Index i = 0; i < x.rows(); ++i) {
      double value = x(i, entry.column);
      if (entry.kind != 0) value = entry.kind < 0 || value == entry.kind ? 1 : 0;
      if (entry.gate >= 0) value *= x(i, entry.gate);
      z(i, k) = k > 0 ? value - entry.centre * z(i, 0) : value;
    }
  }
}

// Works in place: L is lower triangular, so column k of the product needs only z's columns from k
// on.
void RandomEffects::features(const ConstView& x, View out) const {
  design(x, out);
  const Matrix& root = root_.root();
  for (Index k = 0; k < rank(); ++k) {
    scale(out.col(k), root(k, k));
    for (Index j = k + 1; j < rank(); ++j) {
      if (root(j, k) != 0) combine(out.col(k), 1, out.col(k), root(j, k), out.col(j));
    }
  }
}

void RandomEffects::pull_back_features(const ConstView& x, const ConstView& adjoint,
                                       KernelGradient gradient) const {
  Scratch scratch;
  Span z = scratch.matrix(x.rows(), rank());
  design(x, z);
  root_.pull_back([&](Index i, Index k) { return dot(z.col(i), adjoint.col(k)); },
                  gradient.parameters);
  for (Index j = 0; j < rank() && gradient.points.rows() > 0; ++j) {
    for (Index k = 0; k <= j && entries_[j].kind == 0; ++k) {
      VectorView pull = gradient.points.col(entries_[j].column);
      combine(pull, 1, pull, root_.root()(j, k), adjoint.col(k));
    }
  }
}

}  // namespace leangp
