#include "engine/leave_one_out.h"

#include <cmath>
#include <limits>

#include "linalg/cholesky.h"

namespace leangp {
namespace {

// For a batch of left-out rows: the downdates g, the predictions' phi (see prediction.h), and their
// residual variances.
struct LeftOut {
  LeftOut(Index q, Index size, Scratch& scratch)
      : g(scratch.matrix(q, size)), phi(scratch.matrix(q, size)), residual(scratch.vector(size)) {}

  // A row that alone determines a trend coefficient has no prediction, and gets NaN.
  template <class RowOf>
  void finish(const Solution& solution, const RowOf& row_of, Prediction& out) const {
    Scratch scratch;
    const Span spread_g = solution.spread(g, scratch);
    const Span spread_phi = solution.spread(phi, scratch);
    for (Index j = 0; j < g.cols(); ++j) {
      const double kept = 1 - squared_norm(spread_g.col(j));
      const double overlap = dot(spread_g.col(j), spread_phi.col(j));
      const double gain = kept > 1e-13 ? overlap / kept : std::numeric_limits<double>::quiet_NaN();
      out.mean[row_of(j)] = solution.mean(phi.col(j)) + gain * solution.mean(g.col(j));
      out.variance[row_of(j)] = residual[j] + squared_norm(spread_phi.col(j)) + gain * overlap;
    }
  }

  Span g;
  Span phi;
  VectorSpan residual;
};

// The columns g for all rows, from Lambda^-1 = sum_i c_i c_i'.
Matrix neighbour_downdates(const Model& model, const Matrix& features, Neighbours earlier) {
  Matrix g = Matrix::Zero(model.q(), model.n());
  Vector precision = Vector::Zero(model.n());
  Vector innovation(model.q());
  Conditional conditional(model, features, earlier, false);
  for (Index row = 0; row < model.n(); ++row) {
    check_interrupt();
    conditional.condition_row(row);
    conditional.innovation(innovation);
    for (Index j = 0; j <= conditional.count(); ++j) {
      const Index member = conditional.rows()[j];
      const double weight = conditional.contrast()[j] / conditional.variance();
      combine(g.col(member), 1, g.col(member), weight, innovation);
      precision[member] += weight * conditional.contrast()[j];
    }
  }
  for (Index row = 0; row < model.n(); ++row) scale(g.col(row), 1 / std::sqrt(precision[row]));
  return g;
}

}  // namespace

void leave_out_global(const Solution& solution, double power, NewResidual residual,
                      Prediction& out) {
  const Model& model = solution.model;
  parallel_ranges(model.n(), kNewRowsTile, [&](Range tile) {
    Scratch scratch;
    LeftOut left(model.q(), tile.size, scratch);
    global_features(model, model.points(tile),
                    model.targets.block(tile.begin, 0, tile.size, model.targets.cols() - 1),
                    left.phi, left.residual);
    left.g = left.phi;
    for (Index j = 0; j < tile.size; ++j) {
      const Index row = tile.begin + j;
      left.g(model.q() - 1, j) = model.response(row);
      scale(left.g.col(j), 1 / std::sqrt(model.noise(row) + power * left.residual[j]));
    }
    if (residual == NewResidual::kNone) left.residual.setZero();
    left.finish(
        solution, [&](Index j) { return tile.begin + j; }, out);
  });
}

void leave_out_blocks(const Solution& solution, const Groups& blocks, bool local, Prediction& out) {
  const Model& model = solution.model;
  parallel_for(blocks.count(), [&](Index index) {
    Scratch scratch;
    const Block block(model, blocks, index, scratch);
    const Index size = block.size();
    LeftOut left(model.q(), size, scratch);
    Span factor = scratch.matrix(size, size);
    Span root = scratch.matrix(size, size);
    VectorSpan precision = scratch.vector(size);
    block.factor(factor);
    invert_transposed(root, factor);
    multiply(left.g, full(block.decorrelated(factor, scratch)), transposed(upper(root)));
    precision.setZero();
    for (Index k = 0; k < size; ++k) precision.array() += root.col(k).array().square();
    model.kernel->diagonal(block.x, left.residual);

    for (Index j = 0; j < size; ++j) {
      const Index row = block.rows[j];
      combine(left.phi.col(j), local ? 1 / precision[j] : 0, left.g.col(j), local ? 0 : 1,
              block.stacked.col(j));
      left.phi(model.q() - 1, j) -= model.response(row);
      left.residual[j] = local ? std::max(1 / precision[j] - model.noise(row), 0.0)
                               : unexplained(left.residual[j], block.v().col(j));
      scale(left.g.col(j), 1 / std::sqrt(precision[j]));
    }
    left.finish(
        solution, [&](Index j) { return block.rows[j]; }, out);
  });
}

void leave_out_neighbours(const Solution& solution, Neighbours earlier, Neighbours nearest,
                          Prediction& out) {
  const Model& model = solution.model;
  const Matrix features = all_features(model);
  const Matrix g = neighbour_downdates(model, features, earlier);
  parallel_ranges(model.n(), kNewRowsTile / 4, [&](Range tile) {
    Conditional conditional(model, features, nearest, false);
    conditional.allow_jitter();
    Scratch scratch;
    LeftOut left(model.q(), tile.size, scratch);
    left.g = g.middleCols(tile.begin, tile.size);
    for (Index j = 0; j < tile.size; ++j) {
      const Index row = tile.begin + j;
      conditional.condition_row(row);
      conditional.innovation(left.phi.col(j));
      left.phi(model.q() - 1, j) -= model.response(row);
      left.residual[j] = std::max(conditional.variance() - model.noise(row), 0.0);
    }
    left.finish(
        solution, [&](Index j) { return tile.begin + j; }, out);
  });
}

}  // namespace leangp
