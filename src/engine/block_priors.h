// A family solves one regression for each latent function, at each update of its pseudo-responses.
// These regressions differ only in their noise and targets, so each block's prior is computed once
// for all of them. Their adjoints are added up too, so that the gradient passes through the kernel
// once.
#pragma once

#include <vector>

#include "engine/conditional.h"
#include "support/errors.h"

namespace leangp {

// The most entries of the blocks' factors, or of their priors, that are kept between passes.
constexpr Index kKeptEntries = 8'000'000;

// How many of the first blocks fit within that limit.
inline Index kept_blocks(const Groups& blocks) {
  Index entries = 0;
  for (Index block = 0; block < blocks.count(); ++block) {
    entries += blocks.size(block) * (blocks.size(block) + 16);
    if (entries > kKeptEntries) return block;
  }
  return blocks.count();
}

struct BlockPrior {
  Span x;
  Span v;
  Span covariance;  // K_JJ - V'V, until the gradient replaces it by the sum of its adjoints
  Span v_bar;       // the sum of the adjoints that reach V through T
  bool filled = false;
};

class BlockPriors {
 public:
  // `regressions` is how many regressions will be asked for their gradient.
  explicit BlockPriors(int regressions) : regressions_(regressions) {}

  // Makes room on the first call. Later calls check that the blocks are the same size.
  void prepare(const Model& model, const Groups& blocks) {
    require(gradients_ == 0, "the blocks' priors have been overwritten");
    Index features = 0;
    for (Index block = 0, kept = kept_blocks(blocks); block < kept; ++block) {
      const Index size = blocks.size(block);
      features += size * (2 * model.m() + model.x.cols());
      if (features > kKeptEntries) break;
      if (block == static_cast<Index>(priors_.size())) {
        priors_.push_back({arena_->matrix(size, model.x.cols()), arena_->matrix(model.m(), size),
                           arena_->matrix(size, size), arena_->matrix(model.m(), size)});
      }
      const BlockPrior& prior = priors_[block];
      require(
          prior.x.rows() == size && prior.x.cols() == model.x.cols() && prior.v.rows() == model.m(),
          "the blocks' priors are another model's");
    }
  }

  // Null for a block that there is no room for.
  BlockPrior* find(Index block) {
    return block < static_cast<Index>(priors_.size()) ? &priors_[block] : nullptr;
  }

  struct Turn {
    bool first;
    bool last;
  };
  Turn next_gradient() {
    ++gradients_;
    return {gradients_ == 1, gradients_ == regressions_};
  }

 private:
  int regressions_;
  int gradients_ = 0;
  Arena::Lease arena_ = Arena::lease();
  std::vector<BlockPrior> priors_;
};

}  // namespace leangp
