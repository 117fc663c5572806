// Several small blocks side by side, so that the products with their features are large enough to
// be fast. D is their block diagonal covariance, K - V'V + noise, as for a Block.
#pragma once

#include <vector>

#include "engine/conditional.h"

namespace leangp {

struct Pack {
  Pack(const Model& model, const Groups& blocks, const std::vector<int>& members, Scratch& scratch);

  Index size() const { return x.rows(); }
  Index count() const { return static_cast<Index>(starts.size()) - 1; }
  Range block(Index k) const { return {starts[k], starts[k + 1] - starts[k]}; }
  bool is_diagonal() const { return count() == size(); }
  ConstView v() const { return stacked.topRows(model.m()); }

  // D^-1, in full. Returns log |D|.
  double invert(View out) const;

  // Zeroes the entries that join different blocks.
  void mask(View square) const;

  const Model& model;
  std::vector<Index> starts;  // each block's first row within the pack, and lastly size()
  std::vector<int> rows;
  Span x;
  Span stacked;
};

// How many rows are worth packing together.
inline Index pack_rows(const Model& model) { return std::clamp<Index>(model.m() / 4, 16, 64); }

}  // namespace leangp
