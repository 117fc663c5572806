// The sparsity pattern of a Cholesky factor. The matrix is a sum of small dense matrices, each on a
// set of indices called a clique. An index's position in the order of elimination is called its
// place.
#pragma once

#include <vector>

#include "support/index.h"

namespace leangp {

class Cliques {
 public:
  explicit Cliques(Index places) : places_(places) {}

  void add(const std::vector<int>& members) {
    members_.insert(members_.end(), members.begin(), members.end());
    starts_.push_back(static_cast<Index>(members_.size()));
  }

  Index places() const { return places_; }  // the size of the matrix
  Index count() const { return static_cast<Index>(starts_.size()) - 1; }
  Index size(Index clique) const { return starts_[clique + 1] - starts_[clique]; }
  const int* members(Index clique) const { return members_.data() + starts_[clique]; }

  // Renames each member by its entry in `places`.
  void rename(const std::vector<int>& places) {
    for (int& member : members_) member = places[member];
  }

 private:
  Index places_;
  std::vector<int> members_;
  std::vector<Index> starts_{0};
};

// A fill-reducing order, by approximate minimum degree: each index's place, and how many doubles
// the resulting factor and its workspace need.
struct Ordering {
  std::vector<int> places;
  double doubles = 0;
};

Ordering order_cliques(Cliques cliques);

// Whether `places` has each of 0, ..., size - 1 once, given that none is outside that range.
bool is_order(const std::vector<int>& places, Index size);

// Consecutive columns of the factor that share a sparsity pattern and are stored as one dense
// matrix: a supernode.
struct Panel {
  Index first;
  Index width;
  std::vector<int> rows;  // ascending, from `first`

  Index height() const { return static_cast<Index>(rows.size()); }
};

// The cliques' members must already be numbered in the order of elimination.
std::vector<Panel> find_panels(const Cliques& cliques);

}  // namespace leangp
