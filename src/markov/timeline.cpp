#include "markov/timeline.h"

#include <cmath>
#include <numeric>
#include <utility>

#include "support/errors.h"

namespace leangp {

Timeline::Timeline(const Model& model, const Chain& chain, const std::vector<int>& order,
                   bool alone, const ConstSpan& new_x)
    : model_(model), chain_(chain), alone_(alone), new_x_(new_x) {
  require(static_cast<Index>(order.size()) == model.n() && (!alone || model.m() == 0),
          "the order in time does not match the rows");
  members_ = new_x.cols() == 0 ? order : merged(order);
  gaps_.setConstant(size() + 1, INFINITY);
  const Index shortest = std::max<Index>(size() / 32, 1024);
  for (Index place = 0; place < size(); ++place) {
    const auto change = [&](int column) {
      return input(members_[place], column) - input(members_[place - 1], column);
    };
    const bool continues = place > 0 && change(chain.group()) == 0;
    if (continues) gaps_[place] = change(chain.time());
    require(gaps_[place] >= 0, "the order in time does not match the rows");
    if (place == 0 || (!continues && chunks_.back().size >= shortest)) {
      chunks_.push_back({place, 0});
    }
    ++chunks_.back().size;
  }
}

std::vector<int> Timeline::merged(const std::vector<int>& order) const {
  require(!new_x_.col(chain_.time()).hasNaN() &&
              (chain_.group() < 0 || !new_x_.col(chain_.group()).hasNaN()),
          "a point is not a number");
  const auto group_of = [&](int member) { return input(member, chain_.group()); };
  const auto earlier = [&](int a, int b) {
    return std::pair(group_of(a), input(a, chain_.time())) <
           std::pair(group_of(b), input(b, chain_.time()));
  };
  std::vector<int> points(new_x_.rows());
  std::iota(points.rbegin(), points.rend(), static_cast<int>(-new_x_.rows()));
  std::stable_sort(points.begin(), points.end(), earlier);
  std::vector<int> members;
  members.reserve(order.size() + points.size());
  auto next = points.begin();
  for (const int row : order) {
    while (next != points.end() && earlier(*next, row)) members.push_back(*next++);
    const bool needed = (next != points.end() && group_of(*next) == group_of(row)) ||
                        (next != points.begin() && group_of(next[-1]) == group_of(row));
    if (needed) members.push_back(row);
  }
  members.insert(members.end(), next, points.end());
  return members;
}

Span Timeline::points(Range places, Scratch& scratch) const {
  Span x = scratch.matrix(places.size, model_.x.cols());
  const auto gather = [&](int column) {
    for (Index j = 0; j < places.size; ++j) {
      x(j, column) = input(members_[places.begin + j], column);
    }
  };
  if (alone_) {
    std::for_each(chain_.columns().begin(), chain_.columns().end(), gather);
  } else {
    for (int column = 0; column < x.cols(); ++column) gather(column);
  }
  return x;
}

}  // namespace leangp
