#include "clustering/neighbours.h"

#include "clustering/candidates.h"
#include "clustering/group_search.h"
#include "clustering/grouping.h"
#include "support/parallel.h"

namespace leangp {
namespace {

// Queries in the order of the tree's leaves, so that consecutive ones are near each other.
std::vector<Query> sorted_queries(const KdTree& tree, const ConstView& points) {
  std::vector<int> homes(points.rows());
  parallel_ranges(points.rows(), 4096, [&](Range range) {
    for (Index row = range.begin; row < range.end(); ++row) {
      homes[row] = tree.nodes()[tree.leaf_of(points, row)].begin;
    }
  });
  std::vector<Query> queries;
  queries.reserve(homes.size());
  for (const int row : Grouping(homes, tree.size()).rows) queries.push_back({row, homes[row]});
  return queries;
}

// What a query may take: rows below `before`, other than `skip`.
struct Restriction {
  int before;
  int skip;
};

using Report = std::function<void(int query, const int* rows, Index found)>;

void search(const KdTree& tree, const ConstView& points, Index wanted,
            const std::function<Restriction(int query)>& restriction, const Report& report) {
  const Index count = std::min(wanted, tree.size());
  const Index room = Candidates::room(count);
  const KeyFormat format(tree.size());
  const std::vector<Query> queries = sorted_queries(tree, points);
  parallel_ranges(points.rows(), 4 * kGroupSize, [&](Range range) {
    GroupSearch<Candidates> group(tree, points);
    std::vector<Key> keys(room * std::min(kGroupSize, range.size));
    std::vector<int> rows(count);
    std::vector<Candidates> collectors;
    for (Index begin = range.begin; begin < range.end(); begin += kGroupSize) {
      const Index size = std::min(kGroupSize, range.end() - begin);
      collectors.clear();
      for (Index i = 0; i < size; ++i) {
        const auto [before, skip] = restriction(queries[begin + i].row);
        collectors.emplace_back(format, count, before, skip, keys.data() + i * room);
      }
      group.run(&queries[begin], collectors);
      for (Index i = 0; i < size; ++i) {
        report(queries[begin + i].row, rows.data(), collectors[i].finish(rows.data()));
      }
    }
  });
}

void search_closest(const KdTree& tree, const ConstView& points, int* labels) {
  const std::vector<Query> queries = sorted_queries(tree, points);
  const Closest fresh{KeyFormat(tree.size())};
  parallel_ranges(points.rows(), 16 * kGroupSize, [&](Range range) {
    GroupSearch<Closest> group(tree, points);
    std::vector<Closest> collectors;
    for (Index begin = range.begin; begin < range.end(); begin += kGroupSize) {
      const Index size = std::min(kGroupSize, range.end() - begin);
      collectors.assign(size, fresh);
      group.run(&queries[begin], collectors);
      for (Index i = 0; i < size; ++i) labels[queries[begin + i].row] = collectors[i].row();
    }
  });
}

// With few queries a deep tree costs more to build than it saves, so the leaves are made larger.
KdTree tree_for(const Space& space, const ConstView& x, Index queries) {
  const Index leaf_size = std::max(KdTree::usual_leaf_size(space), x.rows() / (4 * queries));
  return {space, space.scaled(x), leaf_size};
}

}  // namespace

void nearest_rows(const Space& space, const ConstView& x, const ConstView& queries,
                  const std::vector<int>& skip, NeighbourTable out) {
  out.setZero();
  if (out.size() == 0 || x.rows() == 0) return;
  search(
      tree_for(space, x, queries.rows()), space.scaled(queries), out.rows(),
      [&](int query) {
        return Restriction{static_cast<int>(x.rows()), skip.empty() ? -1 : skip[query]};
      },
      [&](int query, const int* rows, Index found) {
        for (Index i = 0; i < found; ++i) out(i, query) = rows[i] + 1;
      });
}

// The later half of the rows searches a tree of all of them, the quarter before that a tree of the
// first half, and so on. Each query may then take at least half of the rows in its tree.
void earlier_neighbours(const Space& space, const ConstView& x, const std::vector<int>& order,
                        NeighbourTable out) {
  out.setZero();
  if (out.size() == 0) return;
  const Matrix points = space.scaled(x, order);
  for (int end = static_cast<int>(x.rows()); end > 1; end /= 2) {
    const int begin = end / 2;
    search(
        KdTree(space, points.topRows(end), KdTree::usual_leaf_size(space)),
        points.middleRows(begin, end - begin), out.rows(),
        [&](int query) {
          return Restriction{begin + query, -1};
        },
        [&](int query, const int* places, Index found) {
          for (Index i = 0; i < found; ++i) out(i, order[begin + query]) = order[places[i]] + 1;
        });
  }
}

std::vector<int> nearest_centres(const Space& space, const ConstView& centres, const ConstView& x) {
  require(centres.rows() > 0, "there are no centres");
  std::vector<int> labels(x.rows());
  if (x.rows() == 0) return labels;
  const KdTree tree = tree_for(space, centres, x.rows());
  // Rows are searched in slabs small enough to stay in cache, but large enough that each leaf gets
  // several queries, so that the queries in a group are close together.
  const Index slab = std::max<Index>(8192, 4 * centres.rows());
  parallel_ranges(x.rows(), slab, [&](Range range) {
    search_closest(tree, space.scaled(x.middleRows(range.begin, range.size)), &labels[range.begin]);
  });
  return labels;
}

}  // namespace leangp
