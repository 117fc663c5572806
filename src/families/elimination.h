// Where the Cholesky factor of Vecchia's precision matrix has entries. The matrix joins each row
// and its neighbours to one another: they form a clique.
#pragma once

#include <vector>

#include "engine/conditional.h"

namespace leangp {

// A row's neighbours and then the row itself, as their places in the order of elimination.
std::vector<int> clique_of(Neighbours neighbours, Index row, const std::vector<int>& places);

// Places for the rows that keep the factor sparse, by approximate minimum degree.
std::vector<int> elimination_places(Neighbours neighbours);

// Consecutive columns of the factor that share their rows, and so make one dense panel.
struct Panel {
  Index first;
  Index width;
  std::vector<int> rows;  // ascending, from `first`

  Index height() const { return static_cast<Index>(rows.size()); }
};

std::vector<Panel> find_panels(Neighbours neighbours, const std::vector<int>& places);

}  // namespace leangp
