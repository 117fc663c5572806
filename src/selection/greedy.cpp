#include "selection/greedy.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <random>

#include "linalg/tall.h"
#include "support/errors.h"

namespace leangp {
namespace {

constexpr int kNoRow = -1;

// Up to `count` eligible rows at random. Draws use `%` because the distributions in <random> give
// different results in different standard libraries.
std::vector<int> draw_rows(const ActiveSet& set, Index count, const std::vector<bool>& taken,
                           std::mt19937_64& random) {
  std::vector<int> rows;
  for (int row = 0; row < set.n(); ++row) {
    if (set.is_eligible(row) && (taken.empty() || !taken[row])) rows.push_back(row);
  }
  const std::size_t drawn = std::min<std::size_t>(count, rows.size());
  for (std::size_t i = 0; i < drawn; ++i) {
    std::swap(rows[i], rows[i + random() % (rows.size() - i)]);
  }
  rows.resize(drawn);
  return rows;
}

// The score of Seeger, Williams and Lawrence: how far the posterior moves, in KL divergence, if
// this row's likelihood alone includes its residual, of variance d. The row's leave-one-out error
// is r, and s is the variance of its leave-one-out mean.
double information_gain(const ActiveSet& set, Index row) {
  const double q = std::min(set.leverage(row), 1 - 1e-12);
  const double d = set.unexplained(row);
  const double s = q / (1 - q);
  const double r = set.error()[row] / (1 - q);
  const double total = 1 + s + d;
  return std::log1p(d / (1 + s)) + (s - 1) * d / total + r * r * d * (1 + q * d) / (total * total);
}

int most_informative(const ActiveSet& set) {
  int best = kNoRow;
  double best_gain = 0;
  for (int row = 0; row < set.n(); ++row) {
    if (!set.is_eligible(row)) continue;
    const double gain = information_gain(set, row);
    if (best != kNoRow && gain <= best_gain) continue;
    best = row;
    best_gain = gain;
  }
  return best;
}

// A new feature v lowers y' Sigma^-1 y by (v'e)^2 / c, where c = 1 + v' Sigma^-1 v. In Titsias's
// bound the log determinant also rises by log c, and the trace term falls by v'v.
int best_refit(const ActiveSet& set, const std::vector<int>& rows, bool variational) {
  if (rows.empty()) return kNoRow;
  const auto count = static_cast<Index>(rows.size());
  Scratch scratch;
  Span features = scratch.matrix(set.n(), count);
  Span overlap = scratch.matrix(count, set.size());
  set.feature_columns(rows, features);
  multiply(overlap, transposed(features), full(set.z()));
  Vector gain(count);
  for (Index j = 0; j < count; ++j) {
    const double length = squared_norm(features.col(j));
    const double c = 1 + std::max(length - overlap.row(j).squaredNorm(), 0.0);
    const double along = dot(features.col(j), set.error());
    gain[j] = along * along / c + (variational ? length - std::log(c) : 0);
  }
  return rows[std::max_element(gain.data(), gain.data() + count) - gain.data()];
}

// Keerthi and Chu: with the other weights fixed, a row's score costs O(n) given its kernel column.
// So each step scores all the rows in a cache of columns, and replaces only the lowest-scoring
// ones.
class Pursuit {
 public:
  Pursuit(const ActiveSet& set, Index size, Index fresh)
      : set_(set),
        fresh_(fresh),
        columns_(set.n(), std::min(std::max(size, fresh), set.n())),
        rows_(columns_.cols(), kNoRow),
        curvature_(columns_.cols()),
        gain_(Vector::Constant(columns_.cols(), -1)),
        cached_(set.n(), false) {
    columns_.setZero();
  }

  int pick(std::mt19937_64& random) {
    refresh(random);
    dot_tall_columns(gain_, columns_, set_.error());
    for (Index slot = 0; slot < gain_.size(); ++slot) {
      const int row = rows_[slot];
      const bool usable = row != kNoRow && set_.is_eligible(row);
      gain_[slot] = usable ? std::pow(gain_[slot] - set_.mean(row), 2) / curvature_[slot] : -1;
    }
    Index best = 0;
    if (gain_.maxCoeff(&best) < 0) return kNoRow;
    gain_[best] = -1;
    return rows_[best];
  }

 private:
  void refresh(std::mt19937_64& random) {
    std::vector<int> slots(rows_.size());
    std::iota(slots.begin(), slots.end(), 0);
    std::stable_sort(slots.begin(), slots.end(), [&](int a, int b) { return gain_[a] < gain_[b]; });
    const std::vector<int> drawn = draw_rows(set_, std::min(fresh_, gain_.size()), cached_, random);
    Scratch scratch;
    Span added = scratch.matrix(set_.n(), static_cast<Index>(drawn.size()));
    set_.kernel_columns(drawn, added);
    for (Index j = 0; j < added.cols(); ++j) {
      const int slot = slots[j];
      if (rows_[slot] != kNoRow) cached_[rows_[slot]] = false;
      rows_[slot] = drawn[j];
      cached_[drawn[j]] = true;
      columns_.col(slot) = added.col(j);
      curvature_[slot] = set_.prior(drawn[j]) + squared_norm(added.col(j));
    }
  }

  const ActiveSet& set_;
  Index fresh_;
  Matrix columns_;
  std::vector<int> rows_;
  Vector curvature_;
  Vector gain_;
  std::vector<bool> cached_;
};

void grow(ActiveSet& set, Index size, const std::function<int()>& pick) {
  while (set.size() < size) {
    check_interrupt();
    const int row = pick();
    if (row == kNoRow) return;
    set.add(row);
  }
}

}  // namespace

void grow_greedily(ActiveSet& set, const std::string& rule, Index size, Index candidates,
                   std::uint64_t seed) {
  std::mt19937_64 random(seed);
  if (rule == "info_gain") return grow(set, size, [&] { return most_informative(set); });
  if (rule == "matching_pursuit") {
    Pursuit pursuit(set, size, candidates);
    return grow(set, size, [&] { return pursuit.pick(random); });
  }
  require(rule == "smola_bartlett" || rule == "variational", "unknown selection rule");
  grow(set, size, [&] {
    return best_refit(set, draw_rows(set, candidates, {}, random), rule == "variational");
  });
}

}  // namespace leangp
