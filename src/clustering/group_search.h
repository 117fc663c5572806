// Takes a group of nearby queries through a k-d tree together. Each query prunes by its own bound,
// and the queries that reach a leaf share one tile of distances, which is what keeps the vector
// units busy.
#pragma once

#include <array>
#include <vector>

#include "clustering/kd_tree.h"
#include "clustering/keys.h"

namespace leangp {

constexpr Index kGroupSize = 32;

// A row of the table of queries, and the first slot of the leaf that it falls in.
struct Query {
  int row;
  int home;
};

template <class Collector>
class GroupSearch {
 public:
  GroupSearch(const KdTree& tree, const ConstView& table)
      : tree_(tree),
        table_(table),
        format_(tree.size()),
        shrink_(1 - static_cast<double>(tree.width() + 2) * std::numeric_limits<double>::epsilon()),
        points_(Matrix::Zero(tree.width(), kGroupSize)),
        packed_(kGroupSize, table.cols()) {}

  // There is one collector for each query, and at most kGroupSize of them.
  void run(const Query* queries, std::vector<Collector>& collectors) {
    queries_ = queries;
    collectors_ = collectors.data();
    Members all;
    for (int member = 0; member < static_cast<int>(collectors.size()); ++member) {
      for (Index k = 0; k < table_.cols(); ++k) points_(k, member) = table_(queries[member].row, k);
      all.add_if(true, member);
    }
    visit(0, all);
  }

 private:
  struct Members {
    std::array<int, kGroupSize> list;
    int size = 0;

    void add_if(bool wanted, int member) {
      list[size] = member;
      size += static_cast<int>(wanted);
    }
    const int* begin() const { return list.data(); }
    const int* end() const { return list.data() + size; }
  };

  const double* point(int member) const { return points_.data() + member * points_.rows(); }

  void visit(int index, const Members& arrivals) {
    const KdTree::Node& node = tree_.nodes()[index];
    Members active;
    for (const int member : arrivals) {
      const Collector& collector = collectors_[member];
      const double distance = node.holds(queries_[member].home)
                                  ? 0
                                  : shrink_ * tree_.box_distance(index, point(member));
      active.add_if(static_cast<int>(format_.key(distance, node.first_row) < collector.bound()) &
                        static_cast<int>(collector.admits(node.first_row)),
                    member);
    }
    if (active.size == 0) return;
    node.is_leaf() ? scan(node, active) : descend(node, active);
  }

  // The child that most queries fall in is visited first. But each query visits its own leaf before
  // any other, because until then it has no good bound to prune with.
  void descend(const KdTree::Node& node, const Members& active) {
    int votes = 0;
    if (node.cut < kInfinity) {
      for (const int member : active) {
        votes += static_cast<int>(point(member)[node.column] > node.cut);
      }
    }
    const int right_first = static_cast<int>(2 * votes > active.size);
    const int first = node.left + right_first;
    const int second = node.left + 1 - right_first;
    Members early;
    Members late;
    for (const int member : active) {
      const bool waits = tree_.nodes()[second].holds(queries_[member].home);
      early.add_if(!waits, member);
      late.add_if(waits, member);
    }
    visit(first, early);
    visit(second, active);
    if (late.size > 0) visit(first, late);
  }

  void scan(const KdTree::Node& leaf, const Members& active) {
    for (int j = 0; j < active.size; ++j) {
      const double* from = point(active.list[j]);
      for (Index k = 0; k < packed_.cols(); ++k) packed_(j, k) = from[k];
    }
    const Index size = leaf.size();
    if (distances_.size() < size * active.size) distances_.resize(size * active.size);
    tree_.space().squared_distances(tree_.points(leaf), packed_.data(), active.size, kGroupSize,
                                    distances_.data());
    for (int j = 0; j < active.size; ++j) {
      collectors_[active.list[j]].offer(distances_.data() + j * size, tree_.rows(leaf), size);
    }
  }

  const KdTree& tree_;
  const ConstView& table_;
  KeyFormat format_;
  double shrink_;  // so that rounding never makes a box seem farther than a point inside it
  Matrix points_;  // the group, one padded point a column
  Matrix packed_;  // the members at a leaf, one a row
  Vector distances_;
  const Query* queries_ = nullptr;
  Collector* collectors_ = nullptr;
};

}  // namespace leangp
