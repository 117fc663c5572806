// The parts of a lasso's Gram matrix G = X X' that the active rows A need: the columns G_.A, and a
// Cholesky factor of G_AA that is updated and downdated.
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

  // Computes G's column for `row`, unless it is cached. One column takes a pass over all of X, and
  // a few dozen cost little more, so the columns of the rows closest to entering (those with the
  // least `wait`) are computed too.
  void fetch(int row, const ConstVectorView& wait);

  // Appends a fetched row, or returns false if it is numerically in the span of the active rows.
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
  Matrix columns_;  // cached columns of G; those of active rows come first, in any order
  std::vector<int> row_in_slot_;
  std::vector<int> slot_of_row_;
};

}  // namespace leangp
