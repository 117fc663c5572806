// The whole solution path of |X'a - d|^2 + lambda |a|_1, by least angle regression with drops.
#pragma once

#include <vector>

#include "support/matrix.h"

namespace leangp {

// The path is linear in lambda between knots. At the first knot all weights are zero.
struct LassoPath {
  std::vector<double> lambda;
  std::vector<double> size;  // how many entries each knot has in `rows` and `weights`
  std::vector<int> rows;
  std::vector<double> weights;
  bool stalled = false;  // rounding error ended the path before either limit was reached
};

// Ends at `least_lambda`, or where more than `most` rows would become active.
LassoPath lasso_path(const ConstView& x, const ConstVectorView& d, Index most, double least_lambda);

}  // namespace leangp
