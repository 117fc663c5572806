// The members are the rows and new points that any contrast uses. Let U be the upper triangle of
// their K + noise, with its diagonal halved. Then C (K + noise) C' is C U C' plus its transpose,
// and so each pair of members is visited once.
#include "engine/prediction_contrasts.h"

#include "support/errors.h"

namespace leangp {
namespace {

constexpr Index kStrip = 128;
constexpr Index kStripsAtOnce = 16;

// C stored by columns, with one column for each member.
struct Members {
  struct Use {
    Index point;
    double weight;
  };

  Index size() const { return x.rows(); }

  // Calls body(use) for each contrast that has this member.
  template <class Body>
  void for_each_use(Index member, const Body& body) const {
    for (Index use = starts[member]; use < starts[member + 1]; ++use) body(uses[use]);
  }

  Matrix x;
  std::vector<double> noise;
  std::vector<Use> uses;
  std::vector<Index> starts{0};
};

Members list_members(const Model& model, const ConstView& new_x, const ConstView& weights,
                     std::vector<int> rows) {
  const Index all = model.n() + new_x.rows();
  require(weights.size() < (Index{1} << 31), "there are too many neighbours");
  std::replace(rows.begin(), rows.end(), -1, static_cast<int>(all));
  const Groups entries(rows, all + 1);
  Members members;
  std::vector<Index> used;
  for (Index row = 0; row < all; ++row) {
    if (entries.size(row) == 0) continue;
    for (Index k = 0; k < entries.size(row); ++k) {
      const Index point = entries.rows(row)[k] / weights.rows();
      members.uses.push_back({point, weights(entries.rows(row)[k] % weights.rows(), point)});
    }
    members.starts.push_back(static_cast<Index>(members.uses.size()));
    members.noise.push_back(row < model.n() ? model.noise(row) : 0);
    used.push_back(row);
  }
  members.x.resize(static_cast<Index>(used.size()), new_x.cols());
  for (Index k = 0; k < new_x.cols(); ++k) {
    for (Index i = 0; i < members.size(); ++i) {
      members.x(i, k) = used[i] < model.n() ? model.x(used[i], k) : new_x(used[i] - model.n(), k);
    }
  }
  return members;
}

// out = (U C')' for the strip's rows of U.
void contract_strip(const Kernel& kernel, const Members& members, Range strip, View out) {
  Tape tape(false);
  Scratch scratch;
  Span memory = scratch.matrix(strip.size, 2 * kStrip);
  Span sums = scratch.matrix(strip.size, out.rows());
  sums.setZero();
  for (Index left = strip.begin; left < members.size(); left += memory.cols()) {
    View tile = memory.leftCols(std::min(memory.cols(), members.size() - left));
    kernel.evaluate(
        {members.x.middleRows(strip.begin, strip.size), members.x.middleRows(left, tile.cols())},
        tile, tape);
    for (Index j = 0; left == strip.begin && j < strip.size; ++j) {
      tile(j, j) = (tile(j, j) + members.noise[left + j]) / 2;
      tile.col(j).tail(strip.size - j - 1).setZero();
    }
    for (Index j = 0; j < tile.cols(); ++j) {
      members.for_each_use(left + j, [&](Members::Use use) {
        combine(sums.col(use.point), 1, sums.col(use.point), use.weight, tile.col(j));
      });
    }
  }
  transpose(out, sums);
}

}  // namespace

void Contrasts::record(Index point, const Conditional& conditional) {
  const Index count = conditional.count();
  weights_.col(point).head(count + 1) = conditional.contrast();
  std::copy_n(conditional.rows(), count, &rows_[point * weights_.rows()]);
  rows_[point * weights_.rows() + count] = static_cast<int>(training_rows_ + point);
}

void Contrasts::covariance(const Model& model, const ConstView& new_x, View out) const {
  const Members members = list_members(model, new_x, weights_, rows_);
  const Index points = new_x.rows();
  Scratch scratch;
  Span half = scratch.matrix(points, std::min(kStrip * kStripsAtOnce, members.size()));
  out.setZero();
  for (Index first = 0; first < members.size(); first += half.cols()) {
    const Index count = std::min(half.cols(), members.size() - first);
    parallel_ranges(count, kStrip, [&](Range strip) {
      contract_strip(*model.kernel, members, {first + strip.begin, strip.size},
                     half.middleCols(strip.begin, strip.size));
    });
    parallel_ranges(points, 2 * kStrip, [&](Range part) {
      for (Index j = 0; j < count; ++j) {
        members.for_each_use(first + j, [&](Members::Use use) {
          VectorView sum = out.col(use.point).segment(part.begin, part.size);
          combine(sum, 1, sum, use.weight, half.col(j).segment(part.begin, part.size));
        });
      }
    });
  }
  for (Index j = 0; j < points; ++j) {
    for (Index i = j; i < points; ++i) out(i, j) += out(j, i);
  }
}

}  // namespace leangp
