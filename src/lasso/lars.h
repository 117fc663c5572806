// The whole solution path of |X'a - d|^2 + lambda |a|_1, by least angle regression with drops.
#pragma once

#include <vector>

#include "support/matrix.h"

namespace leangp {

// The path is linear in lambda between knots. The first knot has no weights.
struct LassoPath {
  std::vector<double> lambda;
  std::vector<double> size;  // of each knot's run in `rows` and `weights`
  std::vector<int> rows;
  std::vector<double> weights;
  bool stalled = false;  // by rounding error, before it met either limit
};

// Ends at `least_lambda`, or where a row beyond the first `most` would enter.
LassoPath lasso_path(const ConstView& x, const ConstVectorView& d, Index most, double least_lambda);

}  // namespace leangp
