// Products with the matrices A of some Steps. The sweeps are written once, for either class here.
// Going back in time, they multiply by A' in place of A.
#pragma once

#include "linalg/product.h"
#include "markov/chain.h"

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
      Square::Map(&entries_(0, j)) = State::Map(steps.decay.col(j).data()).asDiagonal();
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
  void move(Index gap, Eigen::Map<State> v) const { v = at(gap).lazyProduct(State(v)); }

  // m = A (m + u v' + v u') A'. It may change u and v.
  void carry(Index gap, Square& m, State& u, State& v) const {
    m += u.lazyProduct(v.transpose()) + v.lazyProduct(u.transpose());
    const Square half = at(gap).lazyProduct(m);
    m = half.lazyProduct(at(gap).transpose());
  }

  static void times(const Square& m, const double* x, State& out) {
    out = m.lazyProduct(State::Map(x));
  }

 private:
  Square::ConstMapType at(Index gap) const { return Square::Map(entries_.col(gap).data()); }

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
