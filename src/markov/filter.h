// The Kalman filter and smoother, for Lambda = a Chain's covariance + a diagonal. The diagonal is
// the noise, plus what the features V miss of the model's own kernel, as in FITC.
//
// D is the covariance of the state that the earlier rows explain, and F holds the state that they
// predict for each row of T. Both start at zero, and each row of the data takes them a step on:
//
//   u = g - D h,   s = h'u + diagonal,   e = t - F'h,   D = A (D + u u' / s) A',   F = A (F + u e'
//   / s).
//
// The innovations e are independent with variances s, so S = sum e e' / s and |Lambda| = prod s. A
// new point is a row with an infinite variance. The gradient reverses these steps.
#pragma once

#include <functional>

#include "engine/prediction.h"
#include "markov/timeline.h"

namespace leangp {

// A new point, as the smoother meets it on its way back. For known weights of the features and the
// trend, its error has the covariance u' (transport ... transport) b with that of a later point,
// where u is its own, b is the later point's, and there is a transport for each point since, ending
// with its own.
struct Link {
  Index point;
  ConstVectorView u;
  ConstVectorView b;
  ConstView transport;
};

class Filter {
 public:
  // `trend` has the new points' columns of the trend.
  explicit Filter(const Timeline& timeline, const ConstSpan& trend = {nullptr, 0, 0});

  Sums sums() const;

  // The gradient has the chain's parameters after the kernel's.
  Gradient pull_back(const Posterior& posterior, bool moves_points) const;

  // Gives each place its column of `phi`. For a new point, that is as in engine/prediction.h, and
  // `own` is the chain's variance given the rows. For a row, they are its column of T Lambda^-1 and
  // its entry on the diagonal of Lambda^-1. With `visit`, only one thread works.
  void smooth(View phi, VectorView own, const std::function<void(const Link&)>& visit = {}) const;

  const Span& innovations() const { return e_; }
  const VectorSpan& precisions() const { return precision_; }

  // What the features miss of the model's own kernel, at each place.
  const VectorSpan& missed() const { return missed_; }

 private:
  void stack(Range places, const ConstSpan& trend);
  template <class Transitions>
  void run(Range chunk);
  template <class Transitions>
  void smooth_chunk(Range chunk, View phi, VectorView own,
                    const std::function<void(const Link&)>& visit) const;
  template <class Transitions>
  void reverse(Range chunk, Span& u_bar, Span& e_bar, VectorSpan& s_bar) const;
  template <class Transitions>
  Vector replay(Range chunk, const Span& u_bar, const Span& e_bar, const VectorSpan& s_bar) const;
  bool is_small() const { return timeline_.chain().states() == Chain::kSmall; }

  const Timeline& timeline_;
  const Model& model_;
  Arena::Lease memory_ = Arena::lease();
  Span u_;
  Span e_;
  VectorSpan precision_;  // 1 / s
  VectorSpan missed_;
};

// A matrix with no padding between its columns, which may be very short.
inline Span packed_matrix(Arena& memory, Index rows, Index cols) {
  return {memory.take(rows * cols), rows, cols, Eigen::OuterStride<>(rows)};
}

// out += K(new points, rows) weights
void add_chain_sum(const Timeline& timeline, const ConstVectorView& weights, VectorView out);

}  // namespace leangp
