#include "clustering/blocks.h"

#include "clustering/grouping.h"
#include "clustering/kd_tree.h"
#include "clustering/neighbours.h"
#include "support/parallel.h"

namespace leangp {
namespace {

constexpr int kMergeRounds = 4;
constexpr double kTolerableExcess = 1.2;

Matrix rows_of(const ConstView& table, const std::vector<int>& rows) {
  Matrix out(static_cast<Index>(rows.size()), table.cols());
  gather_rows(table, rows.data(), out);
  return out;
}

Index pieces_of(Index size, double block_size) {
  return std::max<Index>(1, std::llround(static_cast<double>(size) / block_size));
}

bool is_oversize(Index size, double block_size) {
  return static_cast<double>(size) > 2 * block_size;
}

// Marks the centres to drop: those with no rows, and also the smallest clusters if splitting the
// largest would make too many blocks. That happens when skewed data leave most centres in the
// tails.
std::vector<bool> surplus_centres(const std::vector<int>& labels, Index centres, double block_size,
                                  bool may_merge) {
  std::vector<int> sizes(centres);
  for (const int label : labels) ++sizes[label];
  std::vector<bool> surplus(centres);
  Index blocks = 0;
  for (Index c = 0; c < centres; ++c) {
    surplus[c] = sizes[c] == 0;
    if (sizes[c] > 0) {
      blocks += is_oversize(sizes[c], block_size) ? pieces_of(sizes[c], block_size) : 1;
    }
  }
  const Index target = pieces_of(static_cast<Index>(labels.size()), block_size);
  if (!may_merge || blocks <= std::llround(kTolerableExcess * static_cast<double>(target))) {
    return surplus;
  }
  for (const int c : Grouping(sizes, static_cast<Index>(labels.size()) + 1).rows) {
    if (blocks <= target || sizes[c] >= block_size) break;
    blocks -= static_cast<Index>(sizes[c] > 0);
    surplus[c] = true;
  }
  return surplus;
}

// Only the rows of a dropped centre change their nearest centre.
void drop_centres(const Space& space, const ConstView& x, const std::vector<bool>& dropped,
                  Matrix& centres, std::vector<int>& labels) {
  std::vector<int> kept;
  std::vector<int> renumbered(dropped.size());
  for (int c = 0; c < centres.rows(); ++c) {
    renumbered[c] = static_cast<int>(kept.size());
    if (!dropped[c]) kept.push_back(c);
  }
  centres = rows_of(centres, kept);
  std::vector<int> orphans;
  for (int row = 0; row < x.rows(); ++row) {
    if (dropped[labels[row]]) orphans.push_back(row);
    labels[row] = renumbered[labels[row]];
  }
  const std::vector<int> adopted = nearest_centres(space, centres, rows_of(x, orphans));
  for (std::size_t i = 0; i < orphans.size(); ++i) labels[orphans[i]] = adopted[i];
}

// A threshold between two of the rows' values, chosen so that the number of rows below it is as
// close to `wanted` as ties allow.
double cut_value(const double* values, int* rows, Index size, Index wanted) {
  std::vector<double> sorted(size);
  for (Index i = 0; i < size; ++i) sorted[i] = values[rows[i]];
  std::nth_element(sorted.begin(), sorted.begin() + wanted, sorted.end());
  const double pivot = sorted[wanted];
  Index below = 0;
  Index above = 0;
  double previous = -kInfinity;
  double next = kInfinity;
  for (const double value : sorted) {
    below += static_cast<Index>(value < pivot);
    above += static_cast<Index>(value > pivot);
    if (value < pivot) previous = std::max(previous, value);
    if (value > pivot) next = std::min(next, value);
  }
  const bool before_pivot = above == 0 || (below > 0 && wanted - below <= size - above - wanted);
  const double low = before_pivot ? previous : pivot;
  const double high = before_pivot ? pivot : next;
  const double middle = (low + high) / 2;
  return middle < high ? middle : low;
}

// Turns the rows of each centre into one block, or several if they are too many.
class Cutter {
 public:
  Cutter(const Space& space, double block_size, LabelledBlocks& out)
      : space_(space), block_size_(block_size), blocks_(out.blocks), labels_(out.labels) {}

  void run(const ConstView& x) {
    const Grouping cells(labels_, blocks_.centres.rows());
    add_nodes(blocks_.centres.rows());
    for (int c = 0; c < blocks_.centres.rows(); ++c) {
      members_ = cells.members(c);
      std::vector<int> places(cells.size(c));
      std::iota(places.begin(), places.end(), 0);
      if (is_oversize(cells.size(c), block_size_)) {
        points_ = space_.scaled(x, cells.size(c), [&](Index i) { return members_[i]; });
        cut(c, places.data(), cells.size(c));
      } else {
        close(c, places.data(), cells.size(c), 1);
      }
    }
  }

 private:
  int add_nodes(Index count) {
    Cuts& cuts = blocks_.cuts;
    const std::size_t first = cuts.columns.size();
    cuts.columns.resize(first + count, Cuts::kLeaf);
    cuts.values.resize(first + count);
    cuts.targets.resize(first + count);
    return static_cast<int>(first);
  }

  // Makes a leaf of `pieces` blocks, for the rows at positions `places` in members_. Identical
  // points cannot be cut apart but may need several blocks, and new rows then go to the first of
  // those.
  void close(int node, const int* places, Index size, Index pieces) {
    blocks_.cuts.targets[node] = blocks_.count;
    for (Index i = 0; i < size; ++i) {
      labels_[members_[places[i]]] = blocks_.count + static_cast<int>(i * pieces / size);
    }
    blocks_.count += static_cast<int>(pieces);
  }

  void cut(int node, int* places, Index size) {
    check_interrupt();
    const Index pieces = pieces_of(size, block_size_);
    const int column = pieces > 1 ? widest_column(space_, points_, places, size) : -1;
    if (column < 0) return close(node, places, size, is_oversize(size, block_size_) ? pieces : 1);
    const double* values = points_.col(column).data();
    const double value = cut_value(values, places, size, size * (pieces / 2) / pieces);
    const auto is_low = [&](int place) { return values[place] <= value; };
    const Index low = std::stable_partition(places, places + size, is_low) - places;
    const int child = add_nodes(2);
    blocks_.cuts.columns[node] = column;
    blocks_.cuts.values[node] = value;
    blocks_.cuts.targets[node] = child;
    cut(child, places, low);
    cut(child + 1, places + low, size - low);
  }

  const Space& space_;
  double block_size_;
  Blocks& blocks_;
  std::vector<int>& labels_;
  const int* members_ = nullptr;  // the rows of the current centre
  Matrix points_;                 // their scaled points
};

// Children must follow their parents, or a descent might never end.
void check_cuts(const Space& space, const Blocks& blocks) {
  const Cuts& cuts = blocks.cuts;
  const auto nodes = static_cast<Index>(cuts.columns.size());
  require(nodes >= blocks.centres.rows() && cuts.values.size() == cuts.columns.size() &&
              cuts.targets.size() == cuts.columns.size(),
          "the blocks' cuts do not match their centres");
  for (Index node = 0; node < nodes; ++node) {
    const int column = cuts.columns[node];
    const Index target = cuts.targets[node];
    require(column == Cuts::kLeaf ? target >= 0 && target < blocks.count
                                  : column >= 0 && column < space.dimension() && target > node &&
                                        target + 1 < nodes && std::isfinite(cuts.values[node]),
            "a block's cut is out of range");
  }
}

}  // namespace

LabelledBlocks make_blocks(const Space& space, const ConstView& x, Matrix centres,
                           double block_size) {
  require(x.rows() > 0 && block_size >= 1, "there are no rows to put in a block");
  LabelledBlocks out;
  out.labels = nearest_centres(space, centres, x);
  for (int round = 0; round < kMergeRounds; ++round) {
    const std::vector<bool> surplus =
        surplus_centres(out.labels, centres.rows(), block_size, std::isfinite(block_size));
    if (std::find(surplus.begin(), surplus.end(), true) == surplus.end()) break;
    drop_centres(space, x, surplus, centres, out.labels);
  }
  out.blocks.centres = std::move(centres);
  Cutter(space, block_size, out).run(x);
  return out;
}

std::vector<int> assign_blocks(const Space& space, const Blocks& blocks, const ConstView& x) {
  check_cuts(space, blocks);
  const Cuts& cuts = blocks.cuts;
  std::vector<int> labels = nearest_centres(space, blocks.centres, x);
  parallel_ranges(x.rows(), 4096, [&](Range range) {
    const Matrix points = space.scaled(x.middleRows(range.begin, range.size));
    for (Index i = 0; i < range.size; ++i) {
      int node = labels[range.begin + i];
      while (cuts.columns[node] != Cuts::kLeaf) {
        node = cuts.targets[node] +
               static_cast<int>(points(i, cuts.columns[node]) > cuts.values[node]);
      }
      labels[range.begin + i] = cuts.targets[node];
    }
  });
  return labels;
}

}  // namespace leangp
