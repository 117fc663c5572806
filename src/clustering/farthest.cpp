#include "clustering/farthest.h"

#include "clustering/kd_tree.h"
#include "clustering/keys.h"
#include "support/parallel.h"

namespace leangp {
namespace {

// A row, and its weighted squared distance from the rows chosen before it. That distance, `gap`, is
// stored as a Key whose row bits are zero.
struct Choice {
  Key gap;
  int row;

  bool operator<(const Choice& other) const {
    return gap != other.gap ? gap > other.gap : row < other.row;
  }
};

// Keeps each point's distance to the chosen ones. After each choice, only the tree nodes in which a
// distance could fall are visited.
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
    // Positions in the leaf are counted backwards, so that a tie goes to the lowest row number.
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

}  // namespace

std::vector<int> farthest_rows(const Space& space, const ConstView& x, Index count,
                               const ConstVectorView& weights) {
  if (x.rows() == 0) return {};
  return rows_of(Traversal(space, space.scaled(x), weights).run(0, count));
}

}  // namespace leangp
