#include "grid/grid.h"

#include <cmath>
#include <functional>
#include <utility>

#include "linalg/product.h"
#include "support/errors.h"

namespace leangp {

Axis::Axis(int column, std::vector<double> nodes, Index order)
    : column_(column), nodes_(std::move(nodes)), order_(order) {
  require((order == 1 || order == 2 || order == 4) && size() >= order &&
              std::isfinite(nodes_.back() - nodes_[0]) &&
              std::adjacent_find(nodes_.begin(), nodes_.end(), std::not_fn(std::less<>())) ==
                  nodes_.end(),
          "a grid has the wrong nodes");
  last_ = size() - (order == 1 ? 1 : 2);
  density_ = size() > 1 ? static_cast<double>(size() - 1) / (nodes_.back() - nodes_[0]) : 0;
  scales_.setOnes(4, order == 4 ? size() - 3 : 0);
  for (Index first = 0; first < scales_.cols(); ++first) {
    for (Index j = 0; j < 4; ++j) {
      for (Index k = 0; k < 4; ++k) {
        if (k != j) scales_(j, first) /= (nodes_[first + j] - nodes_[first + k]) * density_;
      }
    }
  }
}

Grid::Grid(std::vector<Axis> axes, std::vector<std::vector<int>> sets)
    : axes_(std::move(axes)), sets_(std::move(sets)) {
  for (const std::vector<int>& set : sets_) {
    double points = 1;
    for (const int axis : set) points *= static_cast<double>(axes_[axis].size());
    require(!set.empty() && points < 1e6, "a grid has the wrong size");
    starts_.push_back(starts_.back() + static_cast<Index>(points));
  }
}

Matrix Grid::feature_map(const ConstView& points, const ConstView& factor) const {
  require(points.rows() == size(), "a grid does not match the inducing points");
  Matrix map(size(), size());
  transpose(map, factor);
  GridRow row(*this, 0);
  for (std::size_t set = 1; set < sets_.size(); ++set) {
    for (Index point = starts_[set]; point < starts_[set + 1]; ++point) {
      row.place(points, point);
      for (const Run& run : row) {
        for (Index k = 0; k < run.length && run.start < starts_[set]; ++k) {
          if (std::abs(run.weights[k]) < 1e-12) continue;
          combine(map.col(point), 1, map.col(point), -run.weights[k], map.col(run.start + k));
        }
      }
    }
  }
  return map;
}

GridRow::GridRow(const Grid& grid, Index targets) : grid_(grid), by_axis_(grid.axes_.size()) {
  Index count = ceil_div(targets, 4);
  for (const std::vector<int>& set : grid.sets_) {
    Index own = 1;
    for (std::size_t k = 1; k < set.size(); ++k) own *= grid.axes_[set[k]].order();
    count += own;
  }
  runs_.resize(count);
}

void GridRow::place(const ConstView& x, Index row) {
  for (std::size_t k = 0; k < by_axis_.size(); ++k) {
    const Axis& axis = grid_.axes_[k];
    by_axis_[k].start = axis.weigh(x(row, axis.column()), by_axis_[k].weights);
    by_axis_[k].length = axis.order();
  }
  count_ = 0;
  for (std::size_t number = 0; number < grid_.sets_.size(); ++number) {
    const std::vector<int>& set = grid_.sets_[number];
    Run* runs = &runs_[count_];
    runs[0] = by_axis_[set[0]];
    runs[0].start += grid_.starts_[number];
    Index made = 1;
    Index stride = 1;
    for (std::size_t k = 1; k < set.size(); ++k) {
      const Run& factor = by_axis_[set[k]];
      stride *= grid_.axes_[set[k - 1]].size();
      for (Index node = factor.length - 1; node >= 0; --node) {
        for (Index j = 0; j < made; ++j) {
          runs[node * made + j] = {runs[j].start + (factor.start + node) * stride, runs[j].length,
                                   factor.weights[node] * runs[j].weights};
        }
      }
      made *= factor.length;
    }
    count_ += made;
  }
}

void GridRow::add_targets(const ConstView& targets, Index row) {
  for (Index first = 0; first < targets.cols(); first += 4) {
    const Index length = std::min<Index>(targets.cols() - first, 4);
    const auto entry = [&](Index k) { return k < length ? targets(row, first + k) : 0; };
    runs_[count_++] = {
        grid_.size() + first, length, {Pair{entry(0), entry(1)}, Pair{entry(2), entry(3)}}};
  }
}

}  // namespace leangp
