// The random effects' sparse design matrix Z, with a column for each effect of each level, scaled
// so that the effects are independent with unit variance. A column's number is called its place:
// its position in the order of elimination of the sparse factor in residual_groups.h.
#pragma once

#include <vector>

#include "engine/conditional.h"
#include "kernels/random_effects.h"
#include "sparse/sparse_factor.h"

namespace leangp {

// Each point's level in each term, counting from one, or 0 for none. Column-major, as in R.
struct Levels {
  const int* data;
  Index points;
};

// Some rows of Z. Every row has the same number of entries, some of which may be empty.
struct EffectRows {
  Matrix values;            // a row for each point
  std::vector<int> places;  // laid out like `values`; -1 is empty

  Index width() const { return values.cols(); }
  int place(Index row, Index entry) const { return places[entry * values.rows() + row]; }

  // Appends a multiple of one row.
  void add_row(Index row, double weight, SparseVector& out) const {
    for (Index entry = 0; entry < width() && weight != 0; ++entry) {
      if (place(row, entry) >= 0) out.emplace_back(place(row, entry), weight * values(row, entry));
    }
  }
};

class Effects {
 public:
  // `count` is how many levels the training rows have.
  void add_term(RandomEffects kernel, Index count);

  // `places` orders the columns. Without it they stay in the order of the terms.
  void reorder(std::vector<int> places);

  Index size() const { return size_; }
  Index terms() const { return static_cast<Index>(terms_.size()); }
  Index parameter_count() const;

  // A level that is not in the training data gets new places, from size() on.
  EffectRows rows(const ConstView& x, Levels levels) const;

  // Adds the gradient, given the adjoint of those rows' values.
  void pull_back(const ConstView& x, const ConstView& adjoint, double* parameters) const;

 private:
  struct Term {
    RandomEffects kernel;
    Index count;
    Index first_column;
    Index first_entry;
  };

  std::vector<Term> terms_;
  std::vector<int> places_;
  Index size_ = 0;
  Index width_ = 0;
};

// For each block, the places that its rows use, in ascending order.
Cliques block_cliques(const EffectRows& rows, const Groups& blocks, Index size);

}  // namespace leangp
