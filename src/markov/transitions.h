// Products with the matrices A of some Steps. The sweeps are written once, for either class here.
// Going back in time, they multiply by A' in place of A.
#pragma once

#include <array>

#include "linalg/product.h"
#include "markov/chain.h"
#include "support/pair.h"

namespace leangp {

// Dense products of a fixed size.
class SmallTransitions {
 public:
  using State = Eigen::Matrix<double, Chain::kSmall, 1>;

  // A symmetric matrix that starts at zero.
  struct Square {
    explicit Square(Index /*size*/) {}
    void times(const double* x, State& out) const { product(entries.data(), x).store(out.data()); }

    Eigen::Matrix4d entries = Eigen::Matrix4d::Zero();
  };

  SmallTransitions(const Chain& chain, const Steps& steps, bool back, Scratch& scratch)
      : entries_(scratch.matrix(Chain::kSmall * Chain::kSmall, steps.gaps.size())) {
    const Index step = back ? 1 : Chain::kSmall;
    for (Index j = 0; j < entries_.cols(); ++j) {
      for (Index k = 0; k < Chain::kSmall; ++k) {
        Quad{}.store(&entries_(k * Chain::kSmall, j));
        entries_(k * (Chain::kSmall + 1), j) = steps.decay(k, j);
      }
      for (const Chain::Block& block : chain.blocks()) {
        double* diagonal = &entries_(block.first * (Chain::kSmall + 1), j);
        const double x = block.x(steps.gaps[j]);
        diagonal[step] = x * diagonal[0];
        if (block.order < 3) continue;
        diagonal[step + Chain::kSmall + 1] = diagonal[step];
        diagonal[2 * step] = x / 2 * diagonal[step];
      }
    }
  }

  // v = A v
  void move(Index gap, Eigen::Map<State> v) const { product(at(gap), v.data()).store(v.data()); }

  // m = A (m + u v' + v u') A'. One product with m must come before the next call.
  void carry(Index gap, Square& square, const State& u, const State& v) const {
    Eigen::Matrix4d& m = square.entries;
    const double* a = at(gap);
    const Quad left = Quad::load(u.data());
    const Quad right = Quad::load(v.data());
    const auto half = [&](Index j) {
      const Quad column = Quad::load(&m(0, j)) + (v[j] * left + u[j] * right);
      return (column[0] * Quad::load(a) + column[1] * Quad::load(a + 4)) +
             (column[2] * Quad::load(a + 8) + column[3] * Quad::load(a + 12));
    };
    const std::array<Quad, 4> h{half(0), half(1), half(2), half(3)};
    for (Index j = 0; j < 4; ++j) {
      ((a[j] * h[0] + a[j + 4] * h[1]) + (a[j + 8] * h[2] + a[j + 12] * h[3])).store(&m(0, j));
    }
  }

 private:
  static_assert(Chain::kSmall == 4);

  static Quad product(const double* m, const double* x) {
    return (x[0] * Quad::load(m) + x[1] * Quad::load(m + 4)) +
           (x[2] * Quad::load(m + 8) + x[3] * Quad::load(m + 12));
  }
  const double* at(Index gap) const { return entries_.col(gap).data(); }

  Span entries_;
};

// A's few entries off the diagonal are applied first, and then its diagonal.
class LargeTransitions {
 public:
  using State = Vector;

  // The larger part of each step waits for the next product, so that both take one pass over the
  // lower triangle.
  struct Square {
    explicit Square(Index size)
        : entries(PooledMatrix::zeros(size, size)), step(Matrix::Zero(size, 4)) {}
    void times(const double* x, State& out) {
      simd::primitives().update_symmetric({out.size(), entries.outerStride(), &step(0, 0),
                                           &step(0, 1), &step(0, 2), x, &step(0, 3)},
                                          entries.data(), out.data());
    }

    PooledMatrix entries;
    Matrix step;  // A's diagonal, A u, A v and a workspace
  };

  LargeTransitions(const Chain& chain, const Steps& steps, bool back, Scratch& /*scratch*/)
      : chain_(chain), steps_(steps), back_(back) {}

  void move(Index gap, Eigen::Map<State> v) const {
    shear(gap, [&](Index to, double x, Index from) { v[to] += x * v[from]; });
    const double* decay = steps_.decay.col(gap).data();
    simd::primitives().chain(v.size(), v.data(), decay, decay);
  }

  void carry(Index gap, Square& square, const State& u, const State& v) const {
    Span& m = square.entries;
    const Index sheared = chain_.blocks().empty() ? 0 : chain_.blocks().back().first + 3;
    const Index whole =
        std::min(ceil_div(sheared, simd::kSymmetricBlock) * simd::kSymmetricBlock, m.rows());
    for (Index j = 1; j < whole; ++j) m.col(j).head(j) = m.row(j).head(j);
    shear(gap, [&](Index to, double x, Index from) {
      combine(m.col(to), 1, m.col(to), x, m.col(from));
    });
    shear(gap, [&](Index to, double x, Index from) {
      m.row(to).head(whole) += x * m.row(from).head(whole);
    });
    square.step.col(0) = steps_.decay.col(gap);
    square.step.col(1) = u;
    square.step.col(2) = v;
    for (const Index k : {1, 2}) move(gap, State::Map(&square.step(0, k), u.size()));
  }

 private:
  template <class Add>
  void shear(Index gap, const Add& add) const {
    for (const Chain::Block& block : chain_.blocks()) {
      const double x = block.x(steps_.gaps[gap]);
      const Index end = back_ ? block.first + block.order - 1 : block.first;
      const Index step = back_ ? -1 : 1;
      add(end, x, end + step);
      if (block.order < 3) continue;
      add(end, x * x / 2, end + 2 * step);
      add(end + step, x, end + 2 * step);
    }
  }

  const Chain& chain_;
  const Steps& steps_;
  bool back_;
};

}  // namespace leangp
