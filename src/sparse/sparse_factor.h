// A sparse symmetric matrix, held as the dense panels of its Cholesky factor. The same memory holds
// in turn the matrix, the factor, and the entries of the inverse that lie in the factor's pattern.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "sparse/elimination.h"
#include "support/scratch.h"

namespace leangp {

// Pairs of a place (see elimination.h) and a value. Values with the same place are summed.
using SparseVector = std::vector<std::pair<int, double>>;

class SparseFactor {
 public:
  explicit SparseFactor(std::vector<Panel> panels);

  // Calls body(entry, i, j) on the entry at (places[i], places[j]), for all i >= j. The places must
  // ascend, and be a clique or the rows of a panel.
  template <class Body>
  void visit(const int* places, Index count, const Body& body) {
    // Most cliques are small, and a heap allocation would dominate their cost.
    constexpr Index kFew = 32;
    Index few[kFew];
    std::vector<Index> many(count > kFew ? count : 0);
    Index* within = count > kFew ? many.data() : few;
    for (Index j = 0; j < count;) {
      const Panel& panel = panels_[panel_of_[places[j]]];
      Span entries = entries_of(panel_of_[places[j]]);
      auto found = panel.rows.begin() + (places[j] - panel.first);
      for (Index i = j; i < count; ++i) {
        if (*found != places[i] && *++found != places[i]) {
          found = std::lower_bound(found, panel.rows.end(), places[i]);
        }
        within[i] = found - panel.rows.begin();
      }
      for (; j < count && places[j] < panel.first + panel.width; ++j) {
        double* column = entries.col(places[j] - panel.first).data();
        for (Index i = j; i < count; ++i) body(column[within[i]], i, j);
      }
    }
  }

  double& diagonal(Index place);
  Index entries() const { return static_cast<Index>(entries_.size()); }

  // Returns the log determinant.
  double factor();

  // b = b L^-T and b = b L^-1, after factor(). Together they multiply by the inverse.
  void solve_forward(View b) const;
  void solve_backward(View b) const;

  // A row (L^-1 c)' for each vector c, omitting columns that are zero in every row. For places
  // beyond the size of the matrix, L is taken to be the identity.
  Matrix whiten(const std::vector<SparseVector>& vectors) const;

  // Replaces the factor with the inverse's entries on its pattern, by Takahashi's recursion.
  void invert();

 private:
  Span entries_of(Index panel);
  ConstSpan entries_of(Index panel) const;

  double factor_panel(Index index);
  void invert_panel(Index index);
  void substitute_back(View b) const;
  template <class ColumnOf>
  void eliminate(Index index, View b, const ColumnOf& column_of) const;

  std::vector<Panel> panels_;
  std::vector<Index> panel_of_;
  std::vector<Index> starts_;
  std::vector<double> entries_;
};

}  // namespace leangp
