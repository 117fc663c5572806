#include "markov/filter.h"

#include <cmath>

#include "markov/transitions.h"

namespace leangp {
namespace {

template <class Transitions>
void add_sums_along(const Timeline& timeline, Range chunk, const ConstVectorView& weights,
                    VectorView out) {
  using State = typename Transitions::State;
  const Index d = timeline.chain().states();
  for (const bool back : {false, true}) {
    State sum = State::Zero(d);
    timeline.sweep<Transitions>(chunk, back, [&](Range places, const Steps& steps, const auto& a) {
      for (Index k = 0; k < places.size; ++k) {
        const Index j = back ? places.size - 1 - k : k;
        const Index row = timeline.row(places.begin + j);
        const Span& side = (row >= 0) == back ? steps.h : steps.g;
        const auto own = State::Map(side.col(j).data(), d);
        if (row >= 0) {
          sum += weights[row] * own;
        } else {
          out[timeline.point(places.begin + j)] += own.dot(sum);
        }
        a.move(back ? j : j + 1, State::Map(sum.data(), d));
      }
    });
  }
}

}  // namespace

Filter::Filter(const Timeline& timeline, const ConstSpan& trend)
    : timeline_(timeline),
      model_(timeline.model()),
      u_(packed_matrix(*memory_, timeline.chain().states(), timeline.size())),
      e_(packed_matrix(*memory_, model_.q(), timeline.size())),
      precision_(memory_->take(timeline.size()), timeline.size()),
      missed_(memory_->take(timeline.size()), timeline.size()) {
  parallel_ranges(timeline.size(), timeline.alone() ? 8192 : kNewRowsTile,
                  [&](Range places) { stack(places, trend); });
  parallel_for(static_cast<Index>(timeline.chunks().size()), [&](Index chunk) {
    const Range places = timeline.chunks()[chunk];
    is_small() ? run<SmallTransitions>(places) : run<LargeTransitions>(places);
  });
}

// Until the filter has run, e_ holds T and precision_ holds the diagonal.
void Filter::stack(Range places, const ConstSpan& trend) {
  const Index m = model_.m();
  VectorView missed = missed_.segment(places.begin, places.size);
  missed.setZero();
  if (!timeline_.alone()) {
    Scratch scratch;
    const Span x = timeline_.points(places, scratch);
    View v = e_.block(0, places.begin, m, places.size);
    whiten(*model_.kernel, model_.basis, x, v);
    model_.kernel->diagonal(x, missed);
    for (Index j = 0; j < places.size; ++j) missed[j] = unexplained(missed[j], v.col(j));
  }
  for (Index i = places.begin; i < places.end(); ++i) {
    const Index row = timeline_.row(i);
    precision_[i] = row >= 0 ? model_.noise(row) + missed_[i] : INFINITY;
    for (Index k = 0; k < model_.targets.cols(); ++k) {
      e_(m + k, i) = row >= 0           ? model_.targets(row, k)
                     : k < trend.cols() ? trend(timeline_.point(i), k)
                                        : 0;
    }
  }
}

template <class Transitions>
void Filter::run(Range chunk) {
  using State = typename Transitions::State;
  const Index d = u_.rows();
  typename Transitions::Square explained(d);
  Matrix predicted = Matrix::Zero(d, e_.rows());
  State u(d);
  State gain(d);
  timeline_.sweep<Transitions>(chunk, false, [&](Range places, const Steps& steps, const auto& a) {
    for (Index j = 0; j < places.size; ++j) {
      const Index i = places.begin + j;
      const auto h = State::Map(steps.h.col(j).data(), d);
      const auto g = State::Map(steps.g.col(j).data(), d);
      explained.times(h.data(), u);
      State::Map(&u_(0, i), d) = u = g - u;
      const double s = h.dot(u) + precision_[i];
      if (!(s > 1e-15 * h.dot(g))) throw SingularMatrix();
      precision_[i] = 1 / s;
      gain = u * precision_[i];
      for (Index c = 0; c < e_.rows(); ++c) {
        auto f = State::Map(&predicted(0, c), d);
        e_(c, i) -= h.dot(f);
        f += e_(c, i) * gain;
        a.move(j + 1, f);
      }
      gain /= 2;
      a.carry(j + 1, explained, u, gain);
    }
  });
}

Sums Filter::sums() const {
  return sum_tiles(model_, [&](Range places, Tape& /*tape*/, Sums& sums) {
    Scratch scratch;
    const auto precision = precision_.segment(places.begin, places.size);
    const auto e = e_.middleCols(places.begin, places.size);
    Span white = scratch.matrix(places.size, e_.rows());
    VectorSpan root = scratch.vector(places.size);
    root = precision.cwiseSqrt();
    transpose(white, e);
    white.array().colwise() *= root.array();
    multiply_lower(sums.gram, transposed(white), full(white), 1, 1);
    sums.log_det -= precision.array().log().sum();
    sums.rows += static_cast<double>(places.size);
  });
}

void Filter::smooth(View phi, VectorView own, const std::function<void(const Link&)>& visit) const {
  const auto smooth_range = [&](Range places) {
    is_small() ? smooth_chunk<SmallTransitions>(places, phi, own, visit)
               : smooth_chunk<LargeTransitions>(places, phi, own, visit);
  };
  if (visit) return smooth_range({0, timeline_.size()});
  parallel_for(static_cast<Index>(timeline_.chunks().size()),
               [&](Index chunk) { smooth_range(timeline_.chunks()[chunk]); });
}

// Durbin and Koopman's r and N gather what the later rows say. With n = N u, a step back is
//
//   r = A'(r + h (e - r'u)' / s),   N = A'(N - (h n' + n h') / s + h h' (s + u'n) / s^2) A.
template <class Transitions>
void Filter::smooth_chunk(Range chunk, View phi, VectorView own,
                          const std::function<void(const Link&)>& visit) const {
  using State = typename Transitions::State;
  const Index d = u_.rows();
  typename Transitions::Square information(d);
  Matrix r = Matrix::Zero(d, e_.rows());
  Matrix transport = Matrix::Zero(d, d);
  Index waiting = 0;  // new points still to come
  for (Index i = chunk.begin; i < chunk.end() && visit; ++i) {
    waiting += static_cast<Index>(timeline_.row(i) < 0);
  }
  bool linked = false;
  State n(d);
  State h(d);
  timeline_.sweep<Transitions>(chunk, true, [&](Range places, const Steps& steps, const auto& a) {
    for (Index j = places.size - 1; j >= 0; --j) {
      const Index i = places.begin + j;
      const bool is_new = timeline_.row(i) < 0;
      const auto u = State::Map(u_.col(i).data(), d);
      const double precision = precision_[i];
      h = State::Map(steps.h.col(j).data(), d);
      information.times(u.data(), n);
      const double diagonal = precision * (1 + precision * u.dot(n));
      own[i] = is_new ? std::max(u.dot(h) - u.dot(n), 0.0) : diagonal;
      for (Index c = 0; c < e_.rows(); ++c) {
        auto column = State::Map(&r(0, c), d);
        const double left = e_(c, i) - column.dot(u);
        phi(c, i) = is_new ? left : left * precision;
        column += left * precision * h;
        a.move(j, column);
      }
      if (is_new && visit) {
        const Vector b = h - n;
        visit({timeline_.point(i), u_.col(i), b, transport});
        transport.setIdentity();
        linked = --waiting > 0;
      }
      for (Index c = 0; c < d && linked; ++c) {
        auto column = State::Map(&transport(0, c), d);
        column -= column.dot(u) * precision * h;
        a.move(j, column);
      }
      // The transport decays without end, and numbers near underflow are slow.
      if (linked && j % 16 == 0) {
        transport = (transport.array().abs() < 1e-100).select(0, transport);
      }
      n = diagonal / 2 * h - precision * n;
      a.carry(j, information, h, n);
    }
  });
}

void add_chain_sum(const Timeline& timeline, const ConstVectorView& weights, VectorView out) {
  const auto add = timeline.chain().states() == Chain::kSmall ? add_sums_along<SmallTransitions>
                                                              : add_sums_along<LargeTransitions>;
  parallel_for(static_cast<Index>(timeline.chunks().size()),
               [&](Index chunk) { add(timeline, timeline.chunks()[chunk], weights, out); });
}

}  // namespace leangp
