// Lambda_ii = power d_i + noise_i, where d_i = k_ii - |v_i|^2. With a power of one this is the
// block residual for blocks of one row, taken a tile at a time. A lower power adds a penalty for
// the rest of d_i, which is counted in log |Lambda|: c log(1 + a d_i / noise_i). Power EP has a =
// power and c = (1 - a) / a. The tight bound has power = 0 and a = c = 1.
//
// The second pass rebuilds each tile, so that memory does not grow with the rows.
#include <cmath>

#include "engine/residual.h"
#include "linalg/product.h"

namespace leangp {
namespace {

class DiagonalResidual final : public Residual {
 public:
  DiagonalResidual(const Model& model, double power)
      : model_(model),
        power_(power),
        reach_(power > 0 ? power : 1),
        penalty_(power > 0 ? (1 - power) / power : 1) {}

  Sums accumulate() override {
    return sum_tiles(model_,
                     [&](Range rows, Tape& tape, Sums& sums) { add_tile(rows, tape, sums); });
  }

  Gradient pull_back(const Posterior& posterior, bool moves_points) override {
    const PooledMatrix curvature = posterior.curvature();
    PooledMatrix unwhitener(model_.m(), model_.m());
    transpose(unwhitener, model_.basis.whitener);
    const Partition chunks = row_chunks(model_.n(), model_.m());
    Gradient total(model_, moves_points);
    add_in_order(total, chunks.parts(), [&](Index chunk) {
      Gradient gradient(model_, moves_points);
      Tape tape(true);
      for_each_tile(chunks[chunk], model_.m(), [&](Range rows) {
        pull_back_tile(rows, curvature, unwhitener, tape, gradient);
      });
      return gradient;
    });
    return total;
  }

  void fill_marginals(const Posterior& posterior, Marginals& out) const override {
    require(power_ == 1, "this approximation has no latent values");
    parallel_ranges(model_.n(), 192, [&](Range rows) {
      Scratch scratch;
      Tape tape(false);
      Tile tile = build_tile(rows, tape, scratch);
      VectorSpan own = scratch.vector(rows.size);
      for (Index j = 0; j < rows.size; ++j) {
        const double noise = model_.noise(rows.begin + j);
        const double share = noise / (missed(tile, j) + noise);
        const double response = tile.stacked(model_.q() - 1, j);
        own[j] = noise * (1 - share);
        scale(tile.stacked.col(j), share);
        tile.stacked(model_.q() - 1, j) -= response;
      }
      out.record(posterior, tile.stacked, own, [&](Index j) { return rows.begin + j; });
    });
  }

 private:
  struct Tile {
    Span cross;    // K_mn
    Span stacked;  // T
    VectorSpan prior;
  };

  Tile build_tile(Range rows, Tape& tape, Scratch& scratch) const {
    Tile tile{scratch.matrix(model_.m(), rows.size), scratch.matrix(model_.q(), rows.size),
              scratch.vector(rows.size)};
    model_.kernel->evaluate({model_.basis.points, model_.points(rows)}, tile.cross, tape);
    model_.kernel->diagonal(model_.points(rows), tile.prior);
    multiply(tile.stacked.topRows(model_.m()), lower(model_.basis.whitener), full(tile.cross));
    for (Index j = 0; j < rows.size; ++j) model_.copy_targets(rows.begin + j, tile.stacked.col(j));
    return tile;
  }

  double missed(const Tile& tile, Index j) const {
    return unexplained(tile.prior[j], tile.stacked.col(j).head(model_.m()));
  }

  void add_tile(Range rows, Tape& tape, Sums& sums) const {
    Scratch scratch;
    Tile tile = build_tile(rows, tape, scratch);
    for (Index j = 0; j < rows.size; ++j) {
      const double d = missed(tile, j);
      const double noise = model_.noise(rows.begin + j);
      const double variance = power_ * d + noise;
      scale(tile.stacked.col(j), 1 / std::sqrt(variance));
      sums.log_det += std::log(variance);
      if (penalty_ > 0) sums.log_det += penalty_ * std::log1p(reach_ * d / noise);
    }
    multiply_lower(sums.gram, full(tile.stacked), transposed(tile.stacked), 1, 1);
    sums.rows += static_cast<double>(rows.size);
  }

  void pull_back_tile(Range rows, const ConstView& curvature, const ConstView& unwhitener,
                      Tape& tape, Gradient& gradient) const {
    const Index m = model_.m();
    Scratch scratch;
    Tile tile = build_tile(rows, tape, scratch);
    Span bar = scratch.matrix(model_.q(), rows.size);
    VectorSpan g = scratch.vector(rows.size);
    multiply(bar, full(curvature), full(tile.stacked));
    for (Index j = 0; j < rows.size; ++j) {
      const double d = missed(tile, j);
      const double noise = model_.noise(rows.begin + j);
      const double precision = 1 / (power_ * d + noise);
      const double by_lambda =
          precision * (1 - precision * dot(tile.stacked.col(j), bar.col(j))) / 2;
      const double by_penalty = penalty_ * reach_ / (2 * (noise + reach_ * d));
      g[j] = power_ * by_lambda + by_penalty;
      combine(bar.col(j).head(m), precision, bar.col(j).head(m), -2 * g[j],
              tile.stacked.col(j).head(m));
      gradient.noise += 2 * (by_lambda * noise - by_penalty * d);
    }
    View v = tile.stacked.topRows(m);
    multiply_lower(gradient.outer, full(bar.topRows(m)), transposed(v), 1, 1);

    View& adjoint = v;  // V is no longer needed, and its memory is in cache
    multiply(adjoint, upper(unwhitener), full(bar.topRows(m)));
    const Pairs pairs{model_.basis.points, model_.points(rows)};
    model_.kernel->pull_back(pairs, tile.cross, adjoint, tape, gradient.for_inducing());
    model_.kernel->pull_back_diagonal(pairs.b, g, gradient.kernel.data());
  }

  const Model& model_;
  double power_;
  double reach_;    // a
  double penalty_;  // c
};

}  // namespace

std::unique_ptr<Residual> diagonal_residual(const Model& model, double power) {
  require(power >= 0 && power <= 1, "the power must be between 0 and 1");
  return std::make_unique<DiagonalResidual>(model, power);
}

}  // namespace leangp
