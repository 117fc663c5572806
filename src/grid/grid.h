// Fixed basis functions. A function that is a sum of terms, each in a few inputs, is interpolated
// from its values u at the inducing points, which lie on one product grid for each set of inputs:
//
//   f(x) = Phi(x)' M^-1 u.
//
// Phi holds each set's Lagrange weights, of which only a few are not zero. A set's points have
// every other input at one fixed node, so their values include the other terms there. The unit
// lower triangular M takes those out again, one set after another. With L L' = K_mm, the engine's
// features are V = R'Phi, where R = M^-1 L. Only R depends on the kernel, so the rows are summed
// just once.
#pragma once

#include <algorithm>
#include <vector>

#include "support/matrix.h"
#include "support/pair.h"

namespace leangp {

// One input's nodes. A value is interpolated from `order` of them: 4 for a cubic, 2 for a line, and
// 1 if every value is a node.
class Axis {
 public:
  Axis(int column, std::vector<double> nodes, Index order);

  int column() const { return column_; }
  Index size() const { return static_cast<Index>(nodes_.size()); }
  Index order() const { return order_; }

  // The node that begins the interval of x, or with an order of 1 the node at x.
  Index cell(double x) const {
    const double place = std::clamp((x - nodes_[0]) * density_, 0.0, static_cast<double>(last_));
    const Index guess = place >= 0 ? static_cast<Index>(place) : 0;
    if (x >= nodes_[guess] && (guess == last_ || x < nodes_[guess + 1])) return guess;
    return std::upper_bound(nodes_.begin() + 1, nodes_.begin() + last_ + 1, x) - nodes_.begin() - 1;
  }

  // How far x lies through its interval, from 0 to 1.
  double fraction(double x, Index cell) const {
    return (x - nodes_[cell]) / (nodes_[cell + 1] - nodes_[cell]);
  }

  // Returns the first of the nodes that have the `weights`.
  Index weigh(double x, Quad& weights) const {
    const Index own = cell(x);
    if (order_ < 4) {
      const double share = order_ == 2 ? fraction(x, own) : 0;
      weights = {Pair{1 - share, share}, Pair{}};
      return own;
    }
    const Index first = std::clamp<Index>(own - 1, 0, size() - 4);
    const Pair low = (x - load_pair(&nodes_[first])) * density_;
    const Pair high = (x - load_pair(&nodes_[first + 2])) * density_;
    const Quad products{Pair{low[1], low[0]} * (high[0] * high[1]),
                        Pair{high[1], high[0]} * (low[0] * low[1])};
    weights = products * Quad::load(scales_.col(first).data());
    return first;
  }

 private:
  int column_;
  std::vector<double> nodes_;
  Index order_;
  Index last_;  // cell
  double density_;
  Eigen::Array4Xd scales_;  // the reciprocals of Lagrange's denominators
};

// Up to four consecutive entries of a column of Phi. Those beyond `length` are zero.
struct Run {
  Index start;
  Index length;
  Quad weights;
};

class Grid {
 public:
  // Each set lists its axes. Its points follow those of the sets before, and its first axis varies
  // fastest.
  Grid(std::vector<Axis> axes, std::vector<std::vector<int>> sets);

  Index size() const { return starts_.back(); }
  const std::vector<Axis>& axes() const { return axes_; }
  const std::vector<std::vector<int>>& sets() const { return sets_; }

  // R', given L and the inducing points.
  Matrix feature_map(const ConstView& points, const ConstView& factor) const;

 private:
  friend class GridRow;

  std::vector<Axis> axes_;
  std::vector<std::vector<int>> sets_;
  std::vector<Index> starts_{0};
};

// One row's column of [Phi; H'; y'], as runs in ascending order. A run may reach kOverhang entries
// past the column's end.
class GridRow {
 public:
  static constexpr Index kOverhang = 3;

  GridRow(const Grid& grid, Index targets);

  void place(const ConstView& x, Index row);
  void add_targets(const ConstView& targets, Index row);

  const Run* begin() const { return runs_.data(); }
  const Run* end() const { return runs_.data() + count_; }
  Index most_runs() const { return static_cast<Index>(runs_.size()); }

  double dot(const double* column) const {
    Quad sum{};
    for (const Run& run : *this) sum = sum + run.weights * Quad::load(column + run.start);
    return sum.sum();
  }

 private:
  const Grid& grid_;
  std::vector<Run> by_axis_;
  std::vector<Run> runs_;
  Index count_ = 0;
};

}  // namespace leangp
