// The Gram matrix G = X X' of a lasso, on its active rows: their columns, and a Cholesky factor of
// their square that is updated and downdated.
#pragma once

#include <functional>
#include <vector>

#include "support/matrix.h"

namespace leangp {

class ActiveGram {
 public:
  ActiveGram(const ConstView& x, Index most);

  const std::vector<int>& rows() const { return active_; }
  Index size() const { return static_cast<Index>(active_.size()); }

  // One column of G reads all of X, and a few dozen cost little more. So when `row` has no column
  // yet, those for the rows with the least `wait` are made too.
  void fetch(int row, const ConstVectorView& wait);

  // Appends a fetched row, unless the active rows numerically span it.
  bool add(int row);
  void remove(Index position);

  // x = G_AA^-1 x
  void solve(VectorView x) const;

  // out = G_.A weights
  void apply(const ConstVectorView& weights, VectorView out) const;

 private:
  void swap_slots(Index first, Index second);

  ConstView x_;
  std::vector<int> active_;
  Matrix factor_;
  Matrix columns_;  // the active rows' fill the first slots, in any order
  std::vector<int> row_in_slot_;
  std::vector<int> slot_of_row_;
};

}  // namespace leangp
