// A model's rows and any new points, in order of group and then of time.
#pragma once

#include <vector>

#include "engine/model.h"
#include "markov/chain.h"

namespace leangp {

class Timeline {
 public:
  // `order` sorts the model's rows. With new points, the groups that have none are left out. If the
  // chain is `alone`, the model's own kernel is zero and only the chain's columns are read.
  Timeline(const Model& model, const Chain& chain, const std::vector<int>& order, bool alone,
           const ConstSpan& new_x = {nullptr, 0, 0});

  const Model& model() const { return model_; }
  const Chain& chain() const { return chain_; }
  bool alone() const { return alone_; }
  Index size() const { return static_cast<Index>(members_.size()); }

  // The row at a place, or the new point, counting from zero. The other is negative.
  Index row(Index place) const { return members_[place]; }
  Index point(Index place) const { return -1 - members_[place]; }

  // Ranges of whole groups, which can be swept at the same time.
  const std::vector<Range>& chunks() const { return chunks_; }

  Span points(Range places, Scratch& scratch) const;

  // Calls body(places, steps, transitions) for each tile of a chunk, forwards or `back`.
  template <class Transitions, class Body>
  void sweep(Range chunk, bool back, const Body& body) const {
    const Partition tiles = Partition::by_size(chunk, 256);
    for (Index k = 0; k < tiles.parts(); ++k) {
      check_interrupt();
      const Range places = tiles[back ? tiles.parts() - 1 - k : k];
      Scratch scratch;
      const VectorSpan gaps(gaps_.data() + places.begin, places.size + 1);
      const Steps steps = chain_.steps(points(places, scratch), gaps, scratch);
      body(places, steps, Transitions(chain_, steps, back, scratch));
    }
  }

 private:
  double input(int member, int column) const {
    if (column < 0) return 0;
    return member >= 0 ? model_.x(member, column) : new_x_(-1 - member, column);
  }
  std::vector<int> merged(const std::vector<int>& order) const;

  const Model& model_;
  const Chain& chain_;
  bool alone_;
  ConstSpan new_x_;
  std::vector<int> members_;
  mutable Vector gaps_;  // only read, but through a VectorSpan
  std::vector<Range> chunks_;
};

}  // namespace leangp
