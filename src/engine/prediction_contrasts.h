// The covariance of the errors of predictions from neighbours.
#pragma once

#include "engine/conditional.h"

namespace leangp {

// Each new point's prediction error is a contrast: a linear combination of the values at that point
// and its neighbours. The contrasts are the rows of a matrix C.
class Contrasts {
 public:
  Contrasts(Neighbours neighbours, Index training_rows, Index size)
      : training_rows_(training_rows),
        weights_(neighbours.most + 1, size),
        rows_(weights_.size(), -1) {}

  void record(Index point, const Conditional& conditional);

  // The lower triangle of C (K + noise) C'.
  void covariance(const Model& model, const ConstView& new_x, View out) const;

 private:
  Index training_rows_;
  Matrix weights_;
  std::vector<int> rows_;  // of each weight: a training row, a new point after those, or -1
};

}  // namespace leangp
