// Lambda is block diagonal. Many blocks are shared among the threads; the products of a single
// large one use them all.
#include <utility>

#include "engine/residual.h"
#include "kernels/matrices.h"
#include "linalg/cholesky.h"

namespace leangp {
namespace {

constexpr Index kKeptEntries = 8'000'000;  // of factors, between the passes

class BlockResidual final : public Residual {
 public:
  BlockResidual(const Model& model, Groups blocks) : model_(model), blocks_(std::move(blocks)) {
    const Index chunk_rows =
        model.n() / (2 * std::max<Index>(row_chunks(model.n(), model.m()).parts(), 1));
    Index rows = 0;
    Index entries = 0;
    for (Index block = 0; block < blocks_.count(); ++block) {
      const Index size = blocks_.size(block);
      if (rows == 0) chunks_.push_back({block, 0});
      ++chunks_.back().size;
      rows = rows + size < chunk_rows ? rows + size : 0;
      entries += size * (size + 16);
      if (block == 0 || entries <= kKeptEntries) factors_.push_back(arena_->matrix(size, size));
    }
  }

  Sums accumulate() override {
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
    Gradient total(model_, moves_points);
    add_in_order(total, static_cast<Index>(chunks_.size()), [&](Index chunk) {
      Gradient gradient(model_, moves_points);
      for_each_block(chunk, [&](Index block) { pull_back_block(block, curvature, gradient); });
      return gradient;
    });
    factors_.clear();  // they have been overwritten
    return total;
  }

  // A latent value is its response less its noise, whose mean is noise (R^-1 T'w)_j.
  void fill_marginals(const Posterior& posterior, Marginals& out) const override {
    parallel_for(blocks_.count(), [&](Index index) {
      Scratch scratch;
      const Block block(model_, blocks_, index, scratch);
      const Index size = block.size();
      Span root = scratch.matrix(size, size);
      Span half = scratch.matrix(model_.q(), size);
      Span phi = scratch.matrix(model_.q(), size);
      VectorSpan own = scratch.vector(size);
      invert_transposed(root, factor_of(block, index, scratch));
      multiply(half, full(block.stacked), upper(root));
      multiply(phi, full(half), transposed(upper(root)));
      own.setZero();
      for (Index k = 0; k < size; ++k) {
        own.head(k + 1).array() += root.col(k).head(k + 1).array().square();
      }
      for (Index j = 0; j < size; ++j) {
        const double noise = model_.noise(block.rows[j]);
        own[j] = noise * (1 - noise * own[j]);
        scale(phi.col(j), noise);
        phi(model_.q() - 1, j) -= block.stacked(model_.q() - 1, j);
      }
      out.record(posterior, phi, own, [&](Index j) { return block.rows[j]; });
    });
  }

  // With alpha = R^-1 T'w, a block's mean is K_*J alpha + K_*m L^-T (mu - V_J alpha).
  MeanWeights mean_weights(const Posterior& posterior) const override {
    const Index m = model_.m();
    MeanWeights out{Matrix(m, blocks_.count()), Vector(model_.n())};
    parallel_for(blocks_.count(), [&](Index index) {
      Scratch scratch;
      const Block block(model_, blocks_, index, scratch);
      const Span factor = factor_of(block, index, scratch);
      VectorSpan alpha = scratch.vector(block.size());
      VectorSpan global = scratch.vector(m);
      dot_columns(alpha, block.stacked, posterior.w);
      solve_forward(alpha, factor);
      solve_backward(alpha, factor);
      for (Index j = 0; j < block.size(); ++j) out.rows[block.rows[j]] = alpha[j];
      global = -posterior.w.head(m);
      add_columns(global, block.v(), alpha, -1);
      dot_columns(out.inducing.col(index), model_.basis.whitener, global);
    });
    return out;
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

  Span factor_of(const Block& block, Index index, Scratch& scratch) const {
    if (is_kept(index)) return factors_[index];
    Span factor = scratch.matrix(block.size(), block.size());
    block.factor(factor);
    return factor;
  }

  void add_block(Index index, Sums& sums) {
    Scratch scratch;
    Block block(model_, blocks_, index, scratch);
    if (is_kept(index)) block.factor(factors_[index]);
    const Span factor = factor_of(block, index, scratch);
    solve_right(block.stacked, factor);
    multiply_lower(sums.gram, full(block.stacked), transposed(block.stacked), 1, 1);
    sums.log_det += log_determinant(factor);
    sums.rows += static_cast<double>(block.size());
  }

  void pull_back_block(Index index, const ConstView& curvature, Gradient& gradient) const {
    const Index m = model_.m();
    Scratch scratch;
    const Block block(model_, blocks_, index, scratch);
    const Index size = block.size();
    Span g = factor_of(block, index, scratch);
    Span root = scratch.matrix(size, size);  // root root' = R^-1
    Span u = scratch.matrix(model_.q(), size);
    Span bar = scratch.matrix(model_.q(), size);
    invert_transposed(root, g);
    multiply(bar, full(block.stacked), upper(root));
    multiply(u, full(bar), transposed(upper(root)));
    multiply(bar, full(curvature), full(u));
    multiply_lower(g, upper(root), transposed(upper(root)), 0.5);
    multiply_lower(g, transposed(u), full(bar), -0.5, 1);
    for (Index j = 0; j < size; ++j) gradient.noise += 2 * g(j, j) * model_.noise(block.rows[j]);

    if (m > 0) {
      mirror_lower(g);
      multiply(bar.topRows(m), full(block.v()), full(g), -2, 1);
      pull_back_features(model_, block.x, block.v(), bar.topRows(m), gradient);
    }
    pull_back_lower(*model_.kernel, block.x, g, gradient.kernel);
  }

  const Model& model_;
  Groups blocks_;
  std::vector<Range> chunks_;
  Arena::Lease arena_ = Arena::lease();
  std::vector<Span> factors_;  // of the first blocks
};

}  // namespace

std::unique_ptr<Residual> block_residual(const Model& model, Groups blocks) {
  return std::make_unique<BlockResidual>(model, std::move(blocks));
}

}  // namespace leangp
