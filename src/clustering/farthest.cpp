#include "clustering/farthest.h"

#include <numeric>

#include "clustering/centres.h"
#include "clustering/kd_tree.h"
#include "clustering/keys.h"
#include "clustering/neighbours.h"
#include "support/parallel.h"

namespace leangp {
namespace {

constexpr Index kExactDimension = 3;
constexpr Index kExactRows = 2048;
constexpr Index kCellSize = 512;
constexpr Index kLeadingShare = 4;

// A row, and its weighted squared distance from the rows chosen before it, as a key without a row.
struct Choice {
  Key gap;
  int row;

  bool operator<(const Choice& other) const {
    return gap != other.gap ? gap > other.gap : row < other.row;
  }
};

// Keeps each point's distance to the chosen ones. A new choice visits only the nodes it can alter.
class Traversal {
 public:
  Traversal(const Space& space, const ConstView& points, const ConstVectorView& weights)
      : points_(points),
        weights_(weights),
        tree_(space, points, KdTree::usual_leaf_size(space)),
        gaps_(Vector::Constant(points.rows(), kInfinity)),
        summaries_(tree_.nodes().size(), {kInfinity, {}}),
        chosen_(Vector::Zero(tree_.width())),
        distances_(KdTree::usual_leaf_size(space)) {}

  // Stops early when only copies of the chosen points are left.
  std::vector<Choice> run(int first, Index count) {
    std::vector<Choice> choices;
    for (Choice next{kNoKey, first}; next.gap > 0 && static_cast<Index>(choices.size()) < count;
         next = summaries_[0].best) {
      if (choices.size() % 16 == 0) check_interrupt();
      choices.push_back(next);
      for (Index k = 0; k < points_.cols(); ++k) chosen_[k] = points_(next.row, k);
      update(0);
    }
    return choices;
  }

 private:
  struct Summary {
    double largest_gap;
    Choice best;
  };

  void update(int index) {
    Summary& summary = summaries_[index];
    if (tree_.box_distance(index, chosen_.data()) >= summary.largest_gap) return;
    const KdTree::Node& node = tree_.nodes()[index];
    if (node.is_leaf()) return update_leaf(node, summary);
    update(node.left);
    update(node.left + 1);
    const Summary& left = summaries_[node.left];
    const Summary& right = summaries_[node.left + 1];
    summary = {std::max(left.largest_gap, right.largest_gap), std::min(left.best, right.best)};
  }

  void update_leaf(const KdTree::Node& leaf, Summary& summary) {
    tree_.space().squared_distances(tree_.points(leaf), chosen_.data(), 1, 1, distances_.data());
    VectorSpan gaps(gaps_.data() + leaf.begin, leaf.size());
    const ConstVectorSpan distances(distances_.data(), leaf.size());
    if ((distances - gaps).minCoeff() >= 0) return;
    gaps = gaps.cwiseMin(distances);
    const int* rows = tree_.rows(leaf);
    const KeyFormat format;
    // With the place counted backwards, the largest key belongs to the lowest of the tied rows.
    const int last = leaf.size() - 1;
    Key best = 0;
    for (int i = 0; i <= last; ++i) {
      const double gap = weights_.size() > 0 ? gaps[i] * weights_[rows[i]] : gaps[i];
      best = std::max(best, format.key(gap, last - i));
    }
    summary = {gaps.maxCoeff(), {best - format.row(best), rows[last - format.row(best)]}};
  }

  const ConstView& points_;
  const ConstVectorView& weights_;
  KdTree tree_;
  Vector gaps_;  // by slot of the tree
  std::vector<Summary> summaries_;
  Vector chosen_;
  Vector distances_;
};

std::vector<int> rows_of(const std::vector<Choice>& choices) {
  std::vector<int> rows;
  rows.reserve(choices.size());
  for (const Choice& choice : choices) rows.push_back(choice.row);
  return rows;
}

// Every row in exact order, with the repeated points last.
std::vector<Choice> traverse_all(const Space& space, const ConstView& points, int first) {
  std::vector<Choice> choices = Traversal(space, points, Vector()).run(first, points.rows());
  std::vector<bool> chosen(points.rows());
  for (const Choice& choice : choices) chosen[choice.row] = true;
  for (int row = 0; row < points.rows(); ++row) {
    if (!chosen[row]) choices.push_back({0, row});
  }
  return choices;
}

// Orders each cell of a coarse tree on its own, and merges the cells by distance.
std::vector<int> order_by_cells(const Space& space, const ConstView& points) {
  const KdTree cells(space, points, kCellSize);
  std::vector<Choice> merged(points.rows());
  parallel_for(static_cast<Index>(cells.nodes().size()), [&](Index index) {
    const KdTree::Node& cell = cells.nodes()[index];
    if (!cell.is_leaf()) return;
    Index slot = cell.begin;
    for (const Choice& choice : traverse_all(space, cells.points(cell), 0)) {
      merged[slot++] = {choice.gap, cells.rows(cell)[choice.row]};
    }
  });
  std::sort(merged.begin(), merged.end());
  return rows_of(merged);
}

int central_row(const Space& space, const ConstView& x, const std::vector<int>& rows) {
  Matrix table(static_cast<Index>(rows.size()), x.cols());
  gather_rows(x, rows.data(), table);
  Matrix centre(1, x.cols());
  move_centres(space, table, std::vector<int>(rows.size(), 0), centre);
  return nearest_centres(space, table, centre)[0];
}

}  // namespace

std::vector<int> farthest_rows(const Space& space, const ConstView& x, Index count,
                               const ConstVectorView& weights) {
  if (x.rows() == 0) return {};
  return rows_of(Traversal(space, space.scaled(x), weights).run(0, count));
}

// With many inputs the boxes prune little and the exact order takes quadratic time. Ordering by
// cells misses close pairs across their walls, which matters most among the leading rows, so those
// are ordered again among themselves, until few enough are left for the exact order.
std::vector<int> maxmin_order(const Space& space, const ConstView& x) {
  std::vector<int> order(x.rows());
  std::iota(order.begin(), order.end(), 0);
  for (Index size = x.rows(); size > 0; size /= kLeadingShare) {
    const std::vector<int> rows(order.begin(), order.begin() + size);
    const Matrix points = space.scaled(x, rows);
    const bool exact = space.dimension() <= kExactDimension || size <= kExactRows;
    const std::vector<int> places =
        exact ? rows_of(traverse_all(space, points, central_row(space, x, rows)))
              : order_by_cells(space, points);
    for (Index i = 0; i < size; ++i) order[i] = rows[places[i]];
    if (exact) break;
  }
  return order;
}

}  // namespace leangp
