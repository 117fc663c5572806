// A sparse symmetric matrix, held as the dense panels of its Cholesky factor. The same memory holds
// in turn the matrix, the factor, and the entries of the inverse that lie in the factor's pattern.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "sparse/elimination.h"
#include "support/scratch.h"

namespace leangp {

// Places and values. A place may come several times, and its values then add.
using SparseVector = std::vector<std::pair<int, double>>;

class SparseFactor {
 public:
  explicit SparseFactor(std::vector<Panel> panels);

  // Calls body(entry, i, j), for i >= j, on the entries that join some ascending places. These must
  // be a clique, or the rows of a panel.
  template <class Body>
  void visit(const int* places, Index count, const Body& body) {
    constexpr Index kFew =
        32;  // most cliques are small, and an allocation would be their whole cost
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

  // The rows (L^-1 c)', less columns that are zero in all. Beyond the matrix's places, L is I.
  Matrix whiten(const std::vector<SparseVector>& vectors) const;

  // Takahashi's recursion, after factor().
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
