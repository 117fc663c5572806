#include "lasso/active_gram.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "linalg/cholesky.h"
#include "linalg/tall.h"
#include "support/scratch.h"

namespace leangp {
namespace {

constexpr int kNone = -1;
constexpr Index kBatch = 48;
constexpr Index kSpareSlots = 8 * kBatch;
constexpr double kLeastPivot = 1e-14;  // relative to G's diagonal; less is rounding error

}  // namespace

ActiveGram::ActiveGram(const ConstView& x, Index most)
    : x_(x),
      factor_(most, most),
      columns_(x.rows(), std::min(most + kSpareSlots, x.rows())),
      row_in_slot_(columns_.cols(), kNone),
      slot_of_row_(x.rows(), kNone) {}

void ActiveGram::fetch(int row, const ConstVectorView& wait) {
  if (slot_of_row_[row] != kNone) return;
  const auto sooner = [&](int a, int b) {
    return wait[a] < wait[b] || (wait[a] == wait[b] && a < b);
  };
  std::vector<int> wanted;
  for (int other = 0; other < x_.rows(); ++other) {
    if (slot_of_row_[other] == kNone && other != row) wanted.push_back(other);
  }
  const Index reach = std::min(size() + kSpareSlots, columns_.cols());
  const Index others =
      std::min({kBatch, reach - size(), static_cast<Index>(wanted.size()) + 1}) - 1;
  std::partial_sort(wanted.begin(), wanted.begin() + others, wanted.end(), sooner);
  wanted.resize(others);
  wanted.push_back(row);

  // Empty slots are filled first, then those of the rows that look furthest from entering.
  std::vector<int> slots(reach - size());
  std::iota(slots.begin(), slots.end(), static_cast<int>(size()));
  std::stable_sort(slots.begin(), slots.end(), [&](int a, int b) {
    return row_in_slot_[b] != kNone &&
           (row_in_slot_[a] == kNone || sooner(row_in_slot_[b], row_in_slot_[a]));
  });
  Scratch scratch;
  Span made = scratch.matrix(x_.rows(), others + 1);
  multiply(made, full(x_), transposed(rows_of(x_, wanted)));
  for (Index j = 0; j <= others; ++j) {
    const int slot = slots[j];
    if (row_in_slot_[slot] != kNone) slot_of_row_[row_in_slot_[slot]] = kNone;
    row_in_slot_[slot] = wanted[j];
    slot_of_row_[wanted[j]] = slot;
    columns_.col(slot) = made.col(j);
  }
}

bool ActiveGram::add(int row) {
  const Index count = size();
  const ConstVectorView column = columns_.col(slot_of_row_[row]);
  Vector cross = rows_of(column, active_);
  solve_forward(cross, factor_);
  const double pivot = column[row] - squared_norm(cross);
  if (!(pivot > kLeastPivot * column[row])) return false;
  factor_.row(count).head(count) = cross;
  factor_(count, count) = std::sqrt(pivot);
  swap_slots(count, slot_of_row_[row]);
  active_.push_back(row);
  return true;
}

// Deleting a row of the factor leaves one entry above the diagonal in each later row, which a
// rotation of two columns removes.
void ActiveGram::remove(Index position) {
  const Index count = size() - 1;
  for (Index j = 0; j <= count; ++j) {
    const Index first = std::max(position, j - 1);
    std::copy_n(factor_.col(j).data() + first + 1, count - first, factor_.col(j).data() + first);
  }
  Vector kept(count);
  for (Index j = position; j < count; ++j) {
    VectorView left = factor_.col(j).segment(j, count - j);
    VectorView right = factor_.col(j + 1).segment(j, count - j);
    const double length = std::hypot(left[0], right[0]);
    const double cosine = left[0] / length;
    const double sine = right[0] / length;
    kept.head(left.size()) = left;
    combine(left, cosine, left, sine, right);
    combine(right, cosine, right, -sine, kept.head(left.size()));
  }
  swap_slots(count, slot_of_row_[active_[position]]);
  active_.erase(active_.begin() + position);
}

void ActiveGram::solve(VectorView x) const {
  solve_forward(x, factor_);
  solve_backward(x, factor_);
}

void ActiveGram::apply(const ConstVectorView& weights, VectorView out) const {
  Vector by_slot(size());
  for (Index k = 0; k < size(); ++k) by_slot[slot_of_row_[active_[k]]] = weights[k];
  out.setZero();
  add_tall_columns(out, columns_.leftCols(size()), by_slot);
}

void ActiveGram::swap_slots(Index first, Index second) {
  if (first == second) return;
  columns_.col(first).swap(columns_.col(second));
  std::swap(row_in_slot_[first], row_in_slot_[second]);
  for (const Index slot : {first, second}) {
    if (row_in_slot_[slot] != kNone) slot_of_row_[row_in_slot_[slot]] = static_cast<int>(slot);
  }
}

}  // namespace leangp
