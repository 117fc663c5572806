// Blocks of rows. A row goes to its nearest centre, and then down that centre's tree of cuts, which
// is a single leaf unless too many rows are nearest to that centre.
#pragma once

#include <vector>

#include "clustering/space.h"

namespace leangp {

// The nodes of all the trees. Node c is the root for centre c.
struct Cuts {
  static constexpr int kLeaf = -1;

  std::vector<int> columns;    // of the scaled points, or kLeaf
  std::vector<double> values;  // points above go to the second child
  std::vector<int> targets;    // the first of two adjacent children, or a leaf's block
};

struct Blocks {
  Matrix centres;  // in the user's units
  Cuts cuts;
  int count = 0;
};

struct LabelledBlocks {
  Blocks blocks;
  std::vector<int> labels;
};

// Makes about n / block_size blocks, none empty and none above twice that size. An infinite
// `block_size` gives one block for each centre that has rows.
LabelledBlocks make_blocks(const Space& space, const ConstView& x, Matrix centres,
                           double block_size);

// Checks the blocks, which may come from a damaged fit, and labels new rows.
std::vector<int> assign_blocks(const Space& space, const Blocks& blocks, const ConstView& x);

}  // namespace leangp
