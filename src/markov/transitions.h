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
  using Square = Eigen::Matrix<double, Chain::kSmall, Chain::kSmall>;

  SmallTransitions(const Chain& chain, const Steps& steps, bool back, Scratch& scratch)
      : entries_(scratch.matrix(Square::SizeAtCompileTime, steps.gaps.size())) {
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

  // m = A (m + u v' + v u') A'. It may change u and v.
  void carry(Index gap, Square& m, State& u, State& v) const {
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

  static void times(const Square& m, const double* x, State& out) {
    product(m.data(), x).store(out.data());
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
  using Square = Matrix;

  LargeTransitions(const Chain& chain, const Steps& steps, bool back, Scratch& /*scratch*/)
      : chain_(chain), steps_(steps), back_(back) {}

  void move(Index gap, Eigen::Map<State> v) const {
    shear(gap, [&](Index to, double x, Index from) { v[to] += x * v[from]; });
    v.array() *= steps_.decay.col(gap).array();
  }

  void carry(Index gap, Square& m, State& u, State& v) const {
    shear(gap, [&](Index to, double x, Index from) { m.col(to) += x * m.col(from); });
    shear(gap, [&](Index to, double x, Index from) { m.row(to) += x * m.row(from); });
    move(gap, State::Map(u.data(), u.size()));
    move(gap, State::Map(v.data(), v.size()));
    simd::primitives().rescale_symmetric(m.rows(), steps_.decay.col(gap).data(), u.data(), v.data(),
                                         m.data());
  }

  static void times(const Square& m, const double* x, State& out) {
    out.setZero();
    add_columns(out, m, State::Map(x, m.rows()));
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
