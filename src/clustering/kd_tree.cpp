#include "clustering/kd_tree.h"

#include <array>
#include <numeric>

#include "clustering/keys.h"
#include "support/parallel.h"

namespace leangp {
namespace {

constexpr Index kLargestSample = 63;

struct Cut {
  int column;
  double value;
};

// Cuts near the median of the widest column, and never through tied values, which would make the
// children's boxes overlap. Both sides get some of the rows.
Cut median_cut(const Space& space, const ConstView& points, const int* rows, Index count) {
  const int column = widest_column(space, points, rows, count);
  if (column < 0) return {column, kInfinity};
  std::vector<double> values(count);
  for (Index i = 0; i < count; ++i) values[i] = points(rows[i], column);
  std::nth_element(values.begin(), values.begin() + count / 2, values.end());
  const double median = values[count / 2];
  Index below = 0;
  Index above = 0;
  double previous = -kInfinity;
  for (const double value : values) {
    below += static_cast<Index>(value < median);
    above += static_cast<Index>(value > median);
    previous = std::max(previous, value < median ? value : -kInfinity);
  }
  return {column, above >= below ? median : previous};
}

// Chooses the cut from a sample of the rows, or from all of them if the sampled points are
// identical. Sampling by golden-ratio steps avoids aliasing with gridded data.
Cut choose_cut(const Space& space, const ConstView& points, const int* rows, Index count) {
  constexpr std::uint32_t kGoldenStep = 2654435769U;
  const Index size = std::clamp<Index>(count / 16, 15, kLargestSample) | 1;
  std::array<int, kLargestSample> sample{};
  std::uint32_t phase = 0;
  for (Index i = 0; i < size; ++i) {
    phase += kGoldenStep;
    sample[i] = rows[(phase * static_cast<std::uint64_t>(count)) >> 32];
  }
  const Cut cut = median_cut(space, points, sample.data(), size);
  return cut.column >= 0 ? cut : median_cut(space, points, rows, count);
}

// A stable partition: moves the rows at or below the cut to the front, and returns their number.
int partition_rows(const double* values, double cut, int* rows, int count, int* spare) {
  int low = 0;
  for (int i = 0; i < count; ++i) {
    const int row = rows[i];
    rows[low] = spare[i - low] = row;
    low += static_cast<int>(values[row] <= cut);
  }
  std::copy_n(spare, count - low, rows + low);
  return low;
}

}  // namespace

int widest_column(const Space& space, const ConstView& points, const int* rows, Index count) {
  int widest = -1;
  double largest = 0;
  for (int k = 0; k < points.cols(); ++k) {
    const double* values = points.col(k).data();
    const double cap = space.caps()[k];
    // Differences between rows measure the spread of level codes too, where a variance would not.
    // The small second term is zero only if the column is constant.
    double spread = 0;
    for (Index i = 0, other = count / 2; i < count;
         ++i, other = other + 1 < count ? other + 1 : 0) {
      const double across = values[rows[i]] - values[rows[other]];
      const double from_first = values[rows[i]] - values[rows[0]];
      spread += std::min(across * across, cap) + std::min(from_first * from_first, cap) / 1024;
    }
    if (clearly_above(spread, largest)) {
      widest = k;
      largest = spread;
    }
  }
  return widest;
}

KdTree::KdTree(const Space& space, const ConstView& points, Index leaf_size)
    : space_(space), rows_(points.rows()), caps_(Vector::Zero(round_up(space.dimension(), 2))) {
  std::copy(space.caps().begin(), space.caps().end(), caps_.data());
  std::iota(rows_.begin(), rows_.end(), 0);
  nodes_.push_back({0, static_cast<int>(size()), 0});
  std::vector<int> spare(size());
  split(0, points, leaf_size, spare);
  store_leaves(points);
  join_boxes();
}

void KdTree::split(int index, const ConstView& points, Index leaf_size, std::vector<int>& spare) {
  const Node node = nodes_[index];
  if (node.size() <= leaf_size) return;
  if (node.size() > 4096) check_interrupt();
  int* rows = rows_.data() + node.begin;
  const Cut cut = choose_cut(space_, points, rows, node.size());
  // Copies of one point are halved by row number, which lets a search skip the later ones.
  const int low = cut.column < 0 ? node.size() / 2
                                 : partition_rows(points.col(cut.column).data(), cut.value, rows,
                                                  node.size(), spare.data());
  const int left = static_cast<int>(nodes_.size());
  nodes_[index] = {node.begin, node.end, node.first_row, left, cut.column, cut.value};
  nodes_.push_back({node.begin, node.begin + low, rows[0]});
  nodes_.push_back({node.begin + low, node.end, rows[low]});
  split(left, points, leaf_size, spare);
  split(left + 1, points, leaf_size, spare);
}

void KdTree::store_leaves(const ConstView& points) {
  points_.resize(points.size());
  boxes_.setZero(2 * width(), static_cast<Index>(nodes_.size()));
  parallel_ranges(boxes_.cols(), 256, [&](Range range) {
    for (Index index = range.begin; index < range.end(); ++index) {
      const Node& leaf = nodes_[index];
      if (!leaf.is_leaf()) continue;
      for (Index k = 0; k < points.cols(); ++k) {
        VectorSpan values(points_.data() + leaf.begin * points.cols() + k * leaf.size(),
                          leaf.size());
        for (Index i = 0; i < leaf.size(); ++i) values[i] = points(rows(leaf)[i], k);
        boxes_(k, index) = values.minCoeff();
        boxes_(width() + k, index) = values.maxCoeff();
      }
    }
  });
}

void KdTree::join_boxes() {
  for (Index index = boxes_.cols() - 1; index >= 0; --index) {
    if (nodes_[index].is_leaf()) continue;
    const Index left = nodes_[index].left;
    for (Index low = 0, high = width(); low < width(); ++low, ++high) {
      boxes_(low, index) = std::min(boxes_(low, left), boxes_(low, left + 1));
      boxes_(high, index) = std::max(boxes_(high, left), boxes_(high, left + 1));
    }
  }
}

}  // namespace leangp
