// A sparse symmetric matrix, held as the dense panels of its Cholesky factor. The same memory holds
// in turn the matrix, the factor, and the entries of the inverse that lie in the factor's pattern.
#pragma once

#include <algorithm>
#include <vector>

#include "families/elimination.h"

namespace leangp {

class SparseFactor {
 public:
  explicit SparseFactor(std::vector<Panel> panels);

  // Calls body(entry, i, j), for i >= j, on the entries that join some ascending places. These must
  // be a clique, or the rows of a panel.
  template <class Body>
  void visit(const int* places, Index count, const Body& body) {
    std::vector<Index> within(count);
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

  // Returns the log determinant.
  double factor();

  // Multiplies each row of b by the inverse, after factor().
  void solve(View b);

  // Takahashi's recursion, after factor().
  void invert();

 private:
  Span entries_of(Index panel);

  std::vector<Panel> panels_;
  std::vector<Index> panel_of_;
  std::vector<Index> starts_;
  std::vector<double> entries_;
};

}  // namespace leangp
