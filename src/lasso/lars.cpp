// With correlations c = X d - G a, a solution has c = level * sign(a) on the active rows and
// |c| <= level elsewhere, where level = lambda / 2. As the level falls by t, a gains t G_AA^-1
// sign.
#include "lasso/lars.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "lasso/active_gram.h"
#include "linalg/tall.h"

namespace leangp {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();
constexpr double kLeastRate = 1e-9;    // keeps a duplicate of an active row from entering
constexpr double kLeastLevel = 1e-14;  // relative to the first level; less is rounding error
constexpr Index kStepsPerRow = 100;    // ends any cycle among exact ties

class Lars {
 public:
  Lars(const ConstView& x, const ConstVectorView& d, Index most)
      : most_(most),
        gram_(x, most),
        correlation_(Vector::Zero(x.rows())),
        rate_(Vector::Zero(x.rows())),
        wait_(x.rows()),
        barred_(x.rows(), 0),
        weights_(most),
        signs_(most),
        direction_(most) {
    add_tall_columns(correlation_, x, d);
    level_ = correlation_.cwiseAbs().maxCoeff();
  }

  LassoPath run(double least_level) && {
    const double floor = std::max(least_level, kLeastLevel * level_);
    record();
    bool full = false;
    for (Index step = 0; level_ > floor && !full && step < kStepsPerRow * (most_ + 10); ++step) {
      check_interrupt();
      full = !advance(floor);
    }
    path_.stalled = !full && level_ > least_level && gram_.size() < most_;
    return std::move(path_);
  }

 private:
  // Moves to the next knot. Returns false if a row would enter there and there is no room.
  bool advance(double floor) {
    const Index size = gram_.size();
    if (changed_) {
      direction_.head(size) = signs_.head(size);
      gram_.solve(direction_.head(size));
      gram_.apply(direction_.head(size), rate_);
    }
    const int entering = next_entry();
    Index leaving = 0;
    const double until_drop = next_drop(leaving);
    const double until_floor = level_ - floor;
    const double fall = std::min({wait_[entering], until_drop, until_floor});
    combine(weights_.head(size), 1, weights_.head(size), fall, direction_.head(size));
    combine(correlation_, 1, correlation_, -fall, rate_);
    level_ = fall == until_floor ? floor : level_ - fall;
    const bool drops = fall == until_drop;
    const bool enters = !drops && level_ > floor;
    const bool blocked = enters && size == most_;
    if (drops) weights_[leaving] = 0;
    changed_ = drops || (enters && !blocked && enter(entering));
    if (fall > 0) record();
    if (drops) drop(leaving);
    return !blocked;
  }

  int next_entry() {
    for (Index row = 0; row < wait_.size(); ++row) {
      const double c = correlation_[row];
      const double rate = rate_[row];
      const double up = 1 - rate > kLeastRate ? (level_ - c) / (1 - rate) : kNever;
      const double down = 1 + rate > kLeastRate ? (level_ + c) / (1 + rate) : kNever;
      wait_[row] = barred_[row] != 0 ? kNever : std::max(std::min(up, down), 0.0);
    }
    return static_cast<int>(std::min_element(wait_.data(), wait_.data() + wait_.size()) -
                            wait_.data());
  }

  double next_drop(Index& position) const {
    double soonest = kNever;
    for (Index k = 0; k < gram_.size(); ++k) {
      if (direction_[k] * signs_[k] >= 0) continue;
      const double wait = std::max(-weights_[k] / direction_[k], 0.0);
      if (wait >= soonest) continue;
      soonest = wait;
      position = k;
    }
    return soonest;
  }

  // A row in the span of the active rows is barred from entering until an active row leaves.
  bool enter(int row) {
    const Index position = gram_.size();
    barred_[row] = 1;
    gram_.fetch(row, wait_);
    if (!gram_.add(row)) {
      spanned_.push_back(row);
      return false;
    }
    weights_[position] = 0;
    signs_[position] = correlation_[row] > 0 ? 1 : -1;
    entry_level_ = level_;
    return true;
  }

  // Only rounding error makes a row leave as soon as it has entered. Such a row stays barred, or it
  // would enter and leave for ever.
  void drop(Index position) {
    const int row = gram_.rows()[position];
    if (position == gram_.size() - 1 && level_ == entry_level_) {
      spanned_.push_back(row);
    } else {
      for (const int other : spanned_) barred_[other] = 0;
      spanned_.clear();
      barred_[row] = 0;
    }
    for (Vector* values : {&weights_, &signs_}) {
      std::copy(values->data() + position + 1, values->data() + gram_.size(),
                values->data() + position);
    }
    gram_.remove(position);
  }

  void record() {
    const std::size_t before = path_.rows.size();
    for (Index k = 0; k < gram_.size(); ++k) {
      if (weights_[k] == 0) continue;
      path_.rows.push_back(gram_.rows()[k]);
      path_.weights.push_back(weights_[k]);
    }
    path_.lambda.push_back(2 * level_);
    path_.size.push_back(static_cast<double>(path_.rows.size() - before));
  }

  Index most_;
  ActiveGram gram_;
  Vector correlation_;
  Vector rate_;  // at which each correlation falls with the level
  Vector wait_;  // how far the level must fall for each row to enter
  std::vector<char> barred_;
  std::vector<int> spanned_;
  Vector weights_;
  Vector signs_;
  Vector direction_;
  double level_ = 0;
  double entry_level_ = 0;  // at which the newest row entered
  bool changed_ = false;
  LassoPath path_;
};

}  // namespace

LassoPath lasso_path(const ConstView& x, const ConstVectorView& d, Index most,
                     double least_lambda) {
  return Lars(x, d, std::min(most, x.cols())).run(least_lambda / 2);
}

}  // namespace leangp
