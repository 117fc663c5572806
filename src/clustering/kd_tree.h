// A k-d tree with tight boxes. Its leaves are stored by column, for the vector primitives.
#pragma once

#include <vector>

#include "clustering/space.h"
#include "support/pair.h"

namespace leangp {

class KdTree {
 public:
  // The tree stores the rows leaf by leaf, and a slot is a position in that order. A node owns the
  // slots from `begin` to `end`. The root is node 0.
  struct Node {
    int begin;
    int end;
    int first_row;  // the lowest row number in the node
    int left = 0;   // the right child is left + 1
    int column = 0;
    double cut = kInfinity;  // values above it go right

    bool is_leaf() const { return left == 0; }
    int size() const { return end - begin; }
    bool holds(int slot) const { return begin <= slot && slot < end; }
  };

  // `points` are scaled and not empty. The tree copies them, but refers to `space`.
  KdTree(const Space& space, const ConstView& points, Index leaf_size);

  // Boxes prune less as the dimension grows, so larger leaves become faster.
  static Index usual_leaf_size(const Space& space) {
    return space.dimension() <= 3 ? 32 : space.dimension() <= 12 ? 64 : 192;
  }

  const Space& space() const { return space_; }
  Index size() const { return static_cast<Index>(rows_.size()); }
  const std::vector<Node>& nodes() const { return nodes_; }

  // A leaf's row numbers, which ascend, and its points.
  const int* rows(const Node& leaf) const { return rows_.data() + leaf.begin; }
  ConstSpan points(const Node& leaf) const {
    return {points_.data() + leaf.begin * space_.dimension(), leaf.size(), space_.dimension()};
  }

  // The leaf that a row of a table of scaled points falls in.
  int leaf_of(const ConstView& points, Index row) const {
    int index = 0;
    while (!nodes_[index].is_leaf()) {
      const Node& node = nodes_[index];
      const bool right = node.cut < kInfinity && points(row, node.column) > node.cut;
      index = node.left + static_cast<int>(right);
    }
    return index;
  }

  // The dimension, rounded up so that boxes can be measured two coordinates at a time.
  Index width() const { return caps_.size(); }

  // The squared distance to a node's box from a point padded with zeros to width().
  double box_distance(int node, const double* point) const {
    const double* low = boxes_.data() + 2 * width() * node;
    const double* high = low + width();
    Pair sum = {};
    for (Index k = 0; k < width(); k += 2) {
      const Pair value = load_pair(point + k);
      const Pair gap = pair_min(pair_max(value, load_pair(low + k)), load_pair(high + k)) - value;
      sum += pair_min(gap * gap, load_pair(caps_.data() + k));
    }
    return sum[0] + sum[1];
  }

 private:
  void split(int index, const ConstView& points, Index leaf_size, std::vector<int>& spare);
  void store_leaves(const ConstView& points);
  void join_boxes();

  const Space& space_;
  std::vector<Node> nodes_;
  std::vector<int> rows_;
  Vector points_;
  Vector caps_;
  Matrix boxes_;  // a column for each node: its lower corner, then its upper corner
};

// The column along which some rows differ most, or -1 if they are all the same point.
int widest_column(const Space& space, const ConstView& points, const int* rows, Index count);

}  // namespace leangp
