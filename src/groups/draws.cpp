#include "groups/draws.h"

#include <algorithm>

#include "kernels/matrices.h"
#include "linalg/cholesky.h"
#include "support/errors.h"

namespace leangp {
namespace {

// A covariance that is singular, or that rounding has left indefinite, takes the least jitter that
// works. `prior` is the largest variance from which it was found by subtraction.
Span jittered_factor(const ConstView& covariance, double prior, Scratch& scratch) {
  Span factor = scratch.matrix(covariance.rows(), covariance.cols());
  for (int power = -15; power < 0; ++power) {
    factor.triangularView<Eigen::Lower>() = covariance;
    factor.diagonal().array() += std::pow(10.0, power) * prior + 1e-280;
    if (try_cholesky(factor)) {
      factor.triangularView<Eigen::StrictlyUpper>().setZero();
      return factor;
    }
  }
  throw SingularMatrix();
}

// Every matrix of drawn values here has a row for each draw.
struct Sampler {
  Span known_errors(const ConstView& phi, const EffectRows* z, const int* members,
                    Scratch& scratch) const {
    Span found = scratch.matrix(weights.rows(), phi.cols());
    multiply(found, full(weights), full(phi));
    for (Index entry = 0; z != nullptr && entry < z->width(); ++entry) {
      for (Index j = 0; j < phi.cols(); ++j) {
        const int place = z->place(members[j], entry);
        if (place >= 0) found.col(j) += z->values(members[j], entry) * normals.effects.col(place);
      }
    }
    return found;
  }

  // `factor` is L_R and `seen` is (T_J'W + Z_J U)' L_R^-T, if the points are in a `block`. Their
  // residuals are drawn from the normals at `first` and after, unless that is negative.
  void draw(const int* members, Index count, const Block* block, const ConstView& factor,
            const ConstView& seen, Index first) const {
    const Model& model = solution.model;
    Scratch scratch;
    Span x = scratch.matrix(count, rows.x.cols());
    Span h = scratch.matrix(count, trend.cols());
    Span phi = scratch.matrix(model.q(), count);
    VectorSpan variance = scratch.vector(count);
    gather_rows(rows.x, members, x);
    gather_rows(trend, members, h);
    global_features(model, x, h, phi, variance);
    Span errors = known_errors(phi, &rows.z, members, scratch);
    Span white = scratch.matrix(count, factor.rows());
    if (block != nullptr) {
      kernel_matrix(*model.kernel, x, block->x, white);
      multiply(white, transposed(phi.topRows(model.m())), full(block->v()), -1, 1);
      solve_right(white, factor);
      multiply(errors, full(seen), transposed(white), -1, 1);
      variance -= row_squares(white);
    }
    if (first >= 0) {
      Span within = scratch.matrix(count, count);
      residual_covariance(model, x, phi, within);
      multiply_lower(within, full(white), transposed(white), -1, 1);
      model.kernel->diagonal(x, variance);
      const Span root = jittered_factor(within, variance.maxCoeff(), scratch);
      multiply(errors, full(normals.residuals.middleCols(first, count)), transposed(lower(root)), 1,
               1);
    }
    for (Index j = 0; j < count; ++j) {
      out.errors.row(members[j]) = errors.col(j).transpose();
      out.left[members[j]] = first >= 0 ? 0 : std::max(variance[j], 0.0);
    }
  }

  const Solution& solution;
  const GroupedRows& rows;
  const ConstView& trend;
  const Matrix& weights;
  const Normals& normals;
  Draws& out;
};

}  // namespace

void draw_errors(const Solution& solution, const Groups& blocks, const GroupResidual* groups,
                 const GroupedRows& rows, const ConstView& trend, Normals normals, Index most,
                 Draws& out) {
  const Model& model = solution.model;
  Matrix weights = Matrix::Zero(normals.weights.rows(), model.q());
  multiply(weights.leftCols(model.q() - 1), full(normals.weights), transposed(full(solution.root)));
  if (groups != nullptr) {
    View seen = normals.effects.leftCols(groups->effects().size());
    groups->factor().solve_backward(seen);
    multiply(seen, full(weights), full(groups->explained()), -1, 1);
  }
  const Sampler sampler{solution, rows, trend, weights, normals, out};

  // The points that are in no block come last.
  std::vector<int> labels = rows.blocks;
  std::replace(labels.begin(), labels.end(), -1, static_cast<int>(blocks.count()));
  const Groups sets(labels, blocks.count() + 1);
  const Matrix none;
  parallel_ranges(sets.size(blocks.count()), kNewRowsTile, [&](Range tile) {
    sampler.draw(sets.rows(blocks.count()) + tile.begin, tile.size, nullptr, none, none, -1);
  });
  parallel_for(blocks.count(), [&](Index index) {
    const Index count = sets.size(index);
    if (count == 0) return;
    Scratch scratch;
    const Block block(model, blocks, index, scratch);
    Span factor = scratch.matrix(block.size(), block.size());
    block.factor(factor);
    Span seen = sampler.known_errors(block.stacked, groups != nullptr ? &groups->z() : nullptr,
                                     block.rows, scratch);
    solve_right(seen, factor);
    const Index first = count <= most ? sets.rows(index) - sets.rows(0) : -1;
    for (Index begin = 0; begin < count; begin += most) {
      check_interrupt();
      sampler.draw(sets.rows(index) + begin, std::min(most, count - begin), &block, factor, seen,
                   first);
    }
  });
}

}  // namespace leangp
