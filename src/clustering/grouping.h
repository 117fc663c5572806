#pragma once

#include <numeric>
#include <vector>

#include "support/index.h"

namespace leangp {

// Rows sorted by label, and by number within a label.
struct Grouping {
  Grouping(const std::vector<int>& labels, Index groups) : starts(groups + 1), rows(labels.size()) {
    for (const int label : labels) ++starts[label + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<int> next = starts;
    for (int row = 0; row < static_cast<int>(labels.size()); ++row) rows[next[labels[row]]++] = row;
  }

  int size(Index group) const { return starts[group + 1] - starts[group]; }
  const int* members(Index group) const { return rows.data() + starts[group]; }

  std::vector<int> starts;
  std::vector<int> rows;
};

}  // namespace leangp
