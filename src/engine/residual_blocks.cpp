// Lambda is block diagonal. Many blocks are shared among the threads; the products of a single
// large one use them all.
#include <utility>

#include "engine/residual.h"
#include "kernels/matrices.h"
#include "linalg/cholesky.h"

namespace leangp {
namespace {

using Turn = BlockPriors::Turn;

// A block's L_R, until the marginals replace it by the L_R^-T that the gradient also needs.
struct Factor {
  Span entries;
  bool inverted = false;
};

// x = root root' x, in double precision.
void times_square(const ConstView& root, VectorView x) {
  Scratch scratch;
  VectorSpan half = scratch.vector(x.size());
  for (Index j = 0; j < x.size(); ++j) half[j] = dot(root.col(j).head(j + 1), x.head(j + 1));
  x.setZero();
  add_columns(x, root, half);
}

class BlockResidual final : public Residual {
 public:
  BlockResidual(const Model& model, Groups blocks, std::shared_ptr<BlockPriors> priors)
      : model_(model), blocks_(std::move(blocks)), priors_(std::move(priors)) {
    const Index chunk_rows =
        model.n() / (2 * std::max<Index>(row_chunks(model.n(), model.m()).parts(), 1));
    const Index kept = std::max<Index>(kept_blocks(blocks_), 1);
    Index rows = 0;
    for (Index block = 0; block < blocks_.count(); ++block) {
      const Index size = blocks_.size(block);
      if (rows == 0) chunks_.push_back({block, 0});
      ++chunks_.back().size;
      rows = rows + size < chunk_rows ? rows + size : 0;
      if (block == 0) first_ = PooledMatrix(size, size);
      if (block < kept) {
        factors_.push_back({block == 0 ? first_.entries() : arena_->matrix(size, size)});
      }
    }
    if (priors_) priors_->prepare(model_, blocks_);
  }

  Sums accumulate() override {
    const Precision precision(model_.single);
    Sums total(model_.q());
    add_in_order(total, static_cast<Index>(chunks_.size()), [&](Index chunk) {
      Sums sums(model_.q());
      for_each_block(chunk, [&](Index block) { add_block(block, sums); });
      return sums;
    });
    return total;
  }

  Gradient pull_back(const Posterior& posterior, bool moves_points) override {
    const PooledMatrix curvature = posterior.curvature();
    const Precision precision(model_.single);
    const Turn turn = priors_ ? priors_->next_gradient() : Turn{true, true};
    Gradient total(model_, moves_points);
    add_in_order(total, static_cast<Index>(chunks_.size()), [&](Index chunk) {
      Gradient gradient(model_, moves_points);
      for_each_block(chunk,
                     [&](Index block) { pull_back_block(block, curvature, turn, gradient); });
      return gradient;
    });
    factors_.clear();  // they have been overwritten
    return total;
  }

  // A latent value is its response less its noise, whose mean is noise (R^-1 T'w)_j.
  void fill_marginals(const Posterior& posterior, Marginals& out) const override {
    parallel_for(blocks_.count(), [&](Index index) {
      const Precision precision(model_.single);
      Scratch scratch;
      const Block block = block_at(index, scratch);
      const Index size = block.size();
      const Span root = root_of(block, index, scratch);
      Span phi = times_inverse(block, root, scratch);
      VectorSpan own = scratch.vector(size);
      own.setZero();
      for (Index k = 0; k < size; ++k) {
        own.head(k + 1).array() += root.col(k).head(k + 1).array().square();
      }
      if (is_kept(index) && !factors_[index].inverted) {
        std::copy_n(root.data(), root.outerStride() * size, factors_[index].entries.data());
        factors_[index].inverted = true;
      }
      for (Index j = 0; j < size; ++j) {
        const double noise = model_.noise(block.rows[j]);
        own[j] = noise * (1 - noise * own[j]);
        scale(phi.col(j), noise);
        phi(model_.q() - 1, j) -= block.stacked(model_.q() - 1, j);
      }
      const Precision in_double(false);
      out.record(posterior, phi, own, [&](Index j) { return block.rows[j]; });
    });
  }

  // With alpha = R^-1 T'w, a block's mean is K_*J alpha + K_*m L^-T (mu - V_J alpha).
  MeanWeights mean_weights(const Posterior& posterior) const override {
    const Index m = model_.m();
    MeanWeights out{Matrix(m, blocks_.count()), Vector(model_.n())};
    parallel_for(blocks_.count(), [&](Index index) {
      Scratch scratch;
      const Block block = block_at(index, scratch);
      VectorSpan alpha = scratch.vector(block.size());
      VectorSpan global = scratch.vector(m);
      dot_columns(alpha, block.stacked, posterior.w);
      solve(block, index, alpha);
      for (Index j = 0; j < block.size(); ++j) out.rows[block.rows[j]] = alpha[j];
      global = -posterior.w.head(m);
      add_columns(global, block.v(), alpha, -1);
      dot_columns(out.inducing.col(index), model_.basis.whitener, global);
    });
    return out;
  }

  PooledMatrix take_factor() override {
    const bool exact = blocks_.count() == 1 && model_.m() == 0 && !model_.single;
    if (!exact || !is_kept(0) || is_inverted(0)) return {};
    factors_.clear();
    return std::move(first_);
  }

 private:
  template <class Body>
  void for_each_block(Index chunk, const Body& body) const {
    for (Index block = chunks_[chunk].begin; block < chunks_[chunk].end(); ++block) {
      check_interrupt();
      body(block);
    }
  }

  bool is_kept(Index index) const { return index < static_cast<Index>(factors_.size()); }
  bool is_inverted(Index index) const { return is_kept(index) && factors_[index].inverted; }
  BlockPrior* prior_of(Index index) const { return priors_ ? priors_->find(index) : nullptr; }

  Block block_at(Index index, Scratch& scratch) const {
    BlockPrior* prior = prior_of(index);
    if (prior != nullptr && prior->filled) {
      return {model_, blocks_.rows(index), prior->x, prior->v, scratch};
    }
    Block block(model_, blocks_, index, scratch);
    if (prior != nullptr) {
      prior->x = block.x;
      prior->v = block.v();
      block.covariance(prior->covariance);
      prior->filled = true;
    }
    return block;
  }

  // L_R, for a block that is not inverted.
  Span factor_of(const Block& block, Index index, Scratch& scratch) const {
    if (is_kept(index)) return factors_[index].entries;
    Span factor = scratch.matrix(block.size(), block.size());
    block.factor(factor);
    return factor;
  }

  // L_R^-T, which times its transpose is R^-1.
  Span root_of(const Block& block, Index index, Scratch& scratch) const {
    if (is_inverted(index)) return factors_[index].entries;
    Span root = scratch.matrix(block.size(), block.size());
    Scratch inner;
    invert_transposed(root, factor_of(block, index, inner));
    return root;
  }

  // T R^-1. A pseudo-response can be a million times its latent value, which the marginals find by
  // subtraction, so the responses' row is always computed in double precision.
  static Span times_inverse(const Block& block, const ConstView& root, Scratch& scratch) {
    const Index last = block.stacked.rows() - 1;
    Span out = scratch.matrix(last + 1, block.size());
    Span half = scratch.matrix(last, block.size());
    VectorSpan responses = scratch.vector(block.size());
    multiply(half, full(block.stacked.topRows(last)), upper(root));
    multiply(out.topRows(last), full(half), transposed(upper(root)));
    responses = block.stacked.row(last).transpose();
    times_square(root, responses);
    out.row(last) = responses.transpose();
    return out;
  }

  // x = R^-1 x
  void solve(const Block& block, Index index, VectorView x) const {
    Scratch scratch;
    const Span factor = factor_of(block, index, scratch);
    if (is_inverted(index)) return times_square(factor, x);
    solve_forward(x, factor);
    solve_backward(x, factor);
  }

  void add_block(Index index, Sums& sums) {
    Scratch scratch;
    Block block = block_at(index, scratch);
    if (const BlockPrior* prior = prior_of(index)) {
      copy_lower(factors_[index].entries, prior->covariance);
      block.factor_covariance(factors_[index].entries);
    } else if (is_kept(index)) {
      block.factor(factors_[index].entries);
    }
    const Span factor = factor_of(block, index, scratch);
    solve_right(block.stacked, factor);
    const Precision in_double(false);  // the posterior subtracts these sums from one another
    multiply_lower(sums.gram, full(block.stacked), transposed(block.stacked), 1, 1);
    sums.log_det += log_determinant(factor);
    sums.rows += static_cast<double>(block.size());
  }

  void pull_back_block(Index index, const ConstView& curvature, Turn turn,
                       Gradient& gradient) const {
    const Index m = model_.m();
    Scratch scratch;
    const Block block = block_at(index, scratch);
    const Index size = block.size();
    const Span root = root_of(block, index, scratch);
    const Span u = times_inverse(block, root, scratch);
    Span bar = scratch.matrix(model_.q(), size);
    const bool spare_factor = is_kept(index) && !is_inverted(index);
    Span g = spare_factor ? factors_[index].entries : scratch.matrix(size, size);
    {
      const Precision in_double(false);
      multiply(bar, full(curvature), full(u));
    }
    multiply_lower(g, upper(root), transposed(upper(root)), 0.5);
    multiply_lower(g, transposed(u), full(bar), -0.5, 1);
    for (Index j = 0; j < size; ++j) gradient.noise += 2 * g(j, j) * model_.noise(block.rows[j]);

    View v_bar = bar.topRows(m);
    BlockPrior* prior = prior_of(index);
    if (prior != nullptr && !turn.first) {
      add_lower(g, prior->covariance);
      v_bar += prior->v_bar;
    }
    if (prior != nullptr && !turn.last) {
      copy_lower(prior->covariance, g);
      prior->v_bar = v_bar;
      return;
    }
    if (m > 0) {
      mirror_lower(g);
      multiply(v_bar, full(block.v()), full(g), -2, 1);
      pull_back_features(model_, block.x, block.v(), v_bar, gradient);
    }
    pull_back_lower(*model_.kernel, block.x, g, gradient.kernel);
  }

  const Model& model_;
  Groups blocks_;
  std::shared_ptr<BlockPriors> priors_;
  std::vector<Range> chunks_;
  PooledMatrix first_;  // the memory of the first block's factor
  Arena::Lease arena_ = Arena::lease();
  mutable std::vector<Factor> factors_;  // of the first blocks
};

}  // namespace

std::unique_ptr<Residual> block_residual(const Model& model, Groups blocks,
                                         std::shared_ptr<BlockPriors> priors) {
  return std::make_unique<BlockResidual>(model, std::move(blocks), std::move(priors));
}

}  // namespace leangp
