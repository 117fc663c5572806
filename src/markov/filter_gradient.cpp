// The filter's gradient. Each row adds (log s + e'E e / s) / 2 to the objective. A sweep back gives
// the adjoints of u, e and s. That of h also needs D and F, which a second sweep forwards makes
// again.
#include "markov/filter.h"
#include "markov/transitions.h"

namespace leangp {

// On entry e_bar holds E e.
template <class Transitions>
void Filter::reverse(Range chunk, Span& u_bar, Span& e_bar, VectorSpan& s_bar) const {
  using State = typename Transitions::State;
  const Index d = u_.rows();
  typename Transitions::Square d_bar(d);
  Matrix f_bar = Matrix::Zero(d, e_.rows());
  State pull(d);
  State h(d);
  timeline_.sweep<Transitions>(chunk, true, [&](Range places, const Steps& steps, const auto& a) {
    for (Index j = places.size - 1; j >= 0; --j) {
      const Index i = places.begin + j;
      const auto u = State::Map(u_.col(i).data(), d);
      const double precision = precision_[i];
      h = State::Map(steps.h.col(j).data(), d);
      d_bar.times(u.data(), pull);
      double by_precision = u.dot(pull);
      pull *= 2;
      for (Index c = 0; c < e_.rows(); ++c) {
        auto column = State::Map(&f_bar(0, c), d);
        const double along = column.dot(u);
        by_precision += e_(c, i) * (e_bar(c, i) / 2 + along);
        e_bar(c, i) = (e_bar(c, i) + along) * precision;
        pull += e_(c, i) * column;
        column -= e_bar(c, i) * h;
        a.move(j, column);
      }
      s_bar[i] = precision * (0.5 - precision * by_precision);
      State::Map(&u_bar(0, i), d) = pull = precision * pull + s_bar[i] * h;
      h *= -0.5;
      a.carry(j, d_bar, pull, h);
    }
  });
}

template <class Transitions>
Vector Filter::replay(Range chunk, const Span& u_bar, const Span& e_bar,
                      const VectorSpan& s_bar) const {
  using State = typename Transitions::State;
  const Chain& chain = timeline_.chain();
  const Index d = u_.rows();
  typename Transitions::Square explained(d);
  Matrix predicted = Matrix::Zero(d, e_.rows());
  Vector gradient = Vector::Zero(chain.parameter_count());
  std::vector<double> running;
  State u(d);
  State gain(d);
  State pull(d);
  timeline_.sweep<Transitions>(chunk, false, [&](Range places, const Steps& steps, const auto& a) {
    Scratch scratch;
    Span h_bar = scratch.matrix(d, places.size);
    for (Index j = 0; j < places.size; ++j) {
      const Index i = places.begin + j;
      u = State::Map(u_.col(i).data(), d);
      gain = u * precision_[i];
      explained.times(u_bar.col(i).data(), pull);
      for (Index c = 0; c < e_.rows(); ++c) {
        auto f = State::Map(&predicted(0, c), d);
        pull += e_bar(c, i) * f;
        f += e_(c, i) * gain;
        a.move(j + 1, f);
      }
      State::Map(&h_bar(0, j), d) = s_bar[i] * u - pull;
      gain /= 2;
      a.carry(j + 1, explained, u, gain);
    }
    chain.pull_back(steps, h_bar, u_bar.middleCols(places.begin, places.size), running,
                    gradient.data());
  });
  return gradient;
}

Gradient Filter::pull_back(const Posterior& posterior, bool moves_points) const {
  const Index n = timeline_.size();
  const Index m = model_.m();
  const Arena::Lease memory = Arena::lease();
  Span u_bar = packed_matrix(*memory, u_.rows(), n);
  Span e_bar = packed_matrix(*memory, e_.rows(), n);
  VectorSpan s_bar(memory->take(n), n);
  multiply(e_bar, full(posterior.curvature()), full(e_));
  Vector by_chain = Vector::Zero(timeline_.chain().parameter_count());
  add_in_order(by_chain, static_cast<Index>(timeline_.chunks().size()), [&](Index chunk) {
    const Range places = timeline_.chunks()[chunk];
    is_small() ? reverse<SmallTransitions>(places, u_bar, e_bar, s_bar)
               : reverse<LargeTransitions>(places, u_bar, e_bar, s_bar);
    return is_small() ? replay<SmallTransitions>(places, u_bar, e_bar, s_bar)
                      : replay<LargeTransitions>(places, u_bar, e_bar, s_bar);
  });
  const Partition chunks = row_chunks(n, m);
  Gradient total(model_, moves_points);
  add_in_order(total, chunks.parts(), [&](Index chunk) {
    Gradient gradient(model_, moves_points);
    for_each_tile(chunks[chunk], m, [&](Range places) {
      for (Index i = places.begin; i < places.end(); ++i) {
        gradient.noise += 2 * s_bar[i] * model_.noise(timeline_.row(i));
      }
      if (timeline_.alone()) return;
      Scratch scratch;
      const Span x = timeline_.points(places, scratch);
      const auto by_diagonal = s_bar.segment(places.begin, places.size);
      model_.kernel->pull_back_diagonal(x, by_diagonal, gradient.kernel.data());
      if (m == 0) return;
      Span v = scratch.matrix(m, places.size);
      whiten(*model_.kernel, model_.basis, x, v);
      View v_bar = e_bar.block(0, places.begin, m, places.size);
      for (Index j = 0; j < places.size; ++j) {
        combine(v_bar.col(j), 1, v_bar.col(j), -2 * by_diagonal[j], v.col(j));
      }
      pull_back_features(model_, x, v, v_bar, gradient);
    });
    return gradient;
  });
  Vector all(total.kernel.size() + by_chain.size());
  all << total.kernel, by_chain;
  total.kernel = std::move(all);
  return total;
}

}  // namespace leangp
