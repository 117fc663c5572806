// One model serves every approximation:
//
//   y ~ N(H beta, V'V + Lambda),   V = L^-1 K_mn,   L L' = K_mm,
//
// where the residual Lambda is cheap to factor. Stack T = [V; H'; y'], with q = m + p + 1 rows. The
// data enter only through S = T Lambda^-1 T' and log |Lambda|, and both add over independent rows.
//
// Let P be S's first m + p rows and columns with I added to the first m, and B its first m. The
// posterior mean of (v, beta) is u = P^-1 S_uy. With w = (-u, 1), the negative log likelihood is
//
//   f = (n log 2 pi + log |Lambda| + log |B| + S_yy - u'S_uy) / 2,
//
// and df/dS = E / 2 with E = [B^-1 0; 0 0] + w w'. Writing Xbar for df/dX, and U = T Lambda^-1,
//
//   Tbar = E U,   G = Lambdabar = (Lambda^-1 - U' E U) / 2.
//
// The restricted likelihood integrates beta out too, under a flat prior: P then takes B's place.
//
// Where Lambda holds entries of K - V'V, G is their adjoint in K, and Vbar = Tbar_v - 2 V G. Lastly
// Kbar_mn = L^-T Vbar and Kbar_mm = -L^-T (Vbar V') L^-1 / 2.
#pragma once

#include <memory>

#include "engine/basis.h"
#include "kernels/kernel.h"
#include "linalg/product.h"
#include "support/parallel.h"

namespace leangp {

struct Model {
  ConstSpan x;
  ConstSpan targets;        // [H y]
  ConstVectorSpan weights;  // empty when all are one
  double noise_variance;
  std::unique_ptr<Kernel> kernel;
  Basis basis;
  bool restricted = false;
  bool single = false;  // whether blocks may use single precision

  Index n() const { return x.rows(); }
  Index m() const { return basis.size(); }
  Index q() const { return m() + targets.cols(); }
  double noise(Index row) const {
    return weights.size() == 0 ? noise_variance : noise_variance / weights[row];
  }
  double response(Index row) const { return targets(row, targets.cols() - 1); }
  ConstView points(Range rows) const { return x.middleRows(rows.begin, rows.size); }

  // Fills the last rows of T's column for a row.
  void copy_targets(Index row, VectorView column) const {
    for (Index k = 0; k < targets.cols(); ++k) column[m() + k] = targets(row, k);
  }
};

struct Sums {
  explicit Sums(Index q) : gram(PooledMatrix::zeros(q, q)) {}
  Sums& operator+=(const Sums& other);

  PooledMatrix gram;  // S, on and below the diagonal
  double log_det = 0;
  double prior_trace = 0;  // sum of k_ii / noise_i, for the variational bound
  double rows = 0;
};

// Derivatives by the logarithms of the kernel's parameters and the noise sd, and by the points.
struct Gradient {
  Gradient(const Model& model, bool moves_points, bool through_basis = true);
  Gradient& operator+=(const Gradient& other);
  KernelGradient for_inducing() { return {kernel.data(), points}; }

  Vector kernel;
  double noise = 0;
  Matrix points;
  PooledMatrix outer;  // Vbar V', on and below the diagonal, not yet pulled back through K_mm
};

class Posterior {
 public:
  Posterior(const Sums& total, Index m, bool restricted);

  PooledMatrix inverse_b() const;  // B^-1, in full
  PooledMatrix curvature() const;  // E, in full

  // For Lambda = noise: adds the noise's derivative, and `sign` times (E S)_vv to the `outer`.
  void add_noise_terms(const Sums& total, const ConstView& inverse_b, double sign,
                       Gradient& gradient) const;

  Index m;
  Index integrated;  // the size of B
  Vector w;
  PooledMatrix root;  // upper triangular, with root root' = P^-1
  double misfit;      // S_yy - u'S_uy
  double value;       // f
};

// The latent value at each training row, given all rows: its mean, its variance for a known trend,
// and what the trend's uncertainty adds to that.
struct Marginals {
  explicit Marginals(Index n) : mean(n), variance(n), trend_variance(n) {}

  // Column j has the mean -w'phi and the variance own + phi' P^-1 phi, as in prediction.h.
  template <class RowOf>
  void record(const Posterior& posterior, const ConstView& phi, const ConstVectorView& own,
              const RowOf& row_of) {
    const Index size = posterior.root.rows();
    Scratch scratch;
    Span spread = scratch.matrix(size, phi.cols());
    multiply(spread, transposed(upper(posterior.root)), full(phi.topRows(size)));
    for (Index j = 0; j < phi.cols(); ++j) {
      mean[row_of(j)] = -dot(posterior.w, phi.col(j));
      variance[row_of(j)] = std::max(own[j], 0.0) + squared_norm(spread.col(j).head(posterior.m));
      trend_variance[row_of(j)] = squared_norm(spread.col(j).tail(size - posterior.m));
    }
  }

  // The same from columns u of T Lambda^-1 and the diagonal of Lambda^-1, which it destroys. A
  // latent value is the response less its noise, whose posterior mean is the noise variance times
  // u'w.
  template <class RowOf>
  void record_by_noise(const Model& model, const Posterior& posterior, View u, VectorView own,
                       const RowOf& row_of) {
    for (Index j = 0; j < u.cols(); ++j) {
      const double noise = model.noise(row_of(j));
      own[j] = noise * (1 - noise * own[j]);
      scale(u.col(j), noise);
      u(model.q() - 1, j) -= model.response(row_of(j));
    }
    record(posterior, u, own, row_of);
  }

  Vector mean;
  Vector variance;
  Vector trend_variance;
};

// Adds the gradient that passes through the features v of the points x, given their adjoint.
void pull_back_features(const Model& model, const ConstView& x, const ConstView& v,
                        const ConstView& v_bar, Gradient& gradient);

// How rows are shared out. It never depends on the thread count, so neither do the sums.
Partition row_chunks(Index n, Index m);

// Calls body(rows) for pieces of a chunk whose tiles stay in cache.
template <class Body>
void for_each_tile(Range chunk, Index m, const Body& body) {
  const Partition tiles = Partition::by_size(chunk, m > 320 ? 320 : 192);
  for (Index tile = 0; tile < tiles.parts(); ++tile) {
    check_interrupt();
    body(tiles[tile]);
  }
}

// The first pass over independent rows, which add_tile(rows, tape, sums) takes a tile at a time.
template <class AddTile>
Sums sum_tiles(const Model& model, const AddTile& add_tile) {
  const Partition chunks = row_chunks(model.n(), model.m());
  Sums total(model.q());
  add_in_order(total, chunks.parts(), [&](Index chunk) {
    Sums sums(model.q());
    Tape tape(false);
    for_each_tile(chunks[chunk], model.m(), [&](Range rows) { add_tile(rows, tape, sums); });
    return sums;
  });
  return total;
}

}  // namespace leangp
