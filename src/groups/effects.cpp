#include "groups/effects.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "support/errors.h"

namespace leangp {

void Effects::add_term(RandomEffects kernel, Index count) {
  const Index rank = kernel.rank();
  terms_.push_back({std::move(kernel), count, size_, width_});
  size_ += count * rank;
  width_ += rank;
}

void Effects::reorder(std::vector<int> places) {
  require(is_order(places, size_), "the order of elimination does not match the groups");
  places_ = std::move(places);
}

Index Effects::parameter_count() const {
  Index count = 0;
  for (const Term& term : terms_) count += term.kernel.parameter_count();
  return count;
}

EffectRows Effects::rows(const ConstView& x, Levels levels) const {
  const Index n = x.rows();
  EffectRows out{Matrix(n, width_), std::vector<int>(n * width_, -1)};
  const int* level = levels.data;
  for (const Term& term : terms_) {
    const Index rank = term.kernel.rank();
    term.kernel.features(x, out.values.middleCols(term.first_entry, rank));
    for (Index i = 0; i < n; ++i, ++level) {
      require(*level >= 0, "a level is out of range");
      for (Index k = 0; *level > 0 && k < rank; ++k) {
        Index place = size_ + (*level - term.count - 1) * width_ + term.first_entry + k;
        if (*level <= term.count) {
          place = term.first_column + (*level - 1) * rank + k;
          if (!places_.empty()) place = places_[place];
        }
        require(place < std::numeric_limits<int>::max(), "a level is out of range");
        out.places[(term.first_entry + k) * n + i] = static_cast<int>(place);
      }
    }
  }
  return out;
}

void Effects::pull_back(const ConstView& x, const ConstView& adjoint, double* parameters) const {
  Matrix no_points;
  for (const Term& term : terms_) {
    term.kernel.pull_back_features(x, adjoint.middleCols(term.first_entry, term.kernel.rank()),
                                   {parameters, no_points});
    parameters += term.kernel.parameter_count();
  }
}

Cliques block_cliques(const EffectRows& rows, const Groups& blocks, Index size) {
  Cliques cliques(size);
  std::vector<int> members;
  for (Index block = 0; block < blocks.count(); ++block) {
    members.clear();
    for (Index entry = 0; entry < rows.width(); ++entry) {
      for (Index j = 0; j < blocks.size(block); ++j) {
        const int place = rows.place(blocks.rows(block)[j], entry);
        require(place < size, "a level is out of range");
        if (place >= 0) members.push_back(place);
      }
    }
    std::sort(members.begin(), members.end());
    members.erase(std::unique(members.begin(), members.end()), members.end());
    cliques.add(members);
  }
  return cliques;
}

}  // namespace leangp
