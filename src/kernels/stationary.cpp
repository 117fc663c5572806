#include "kernels/stationary.h"

#include <algorithm>

#include "linalg/product.h"
#include "support/errors.h"

namespace leangp {

ConstantVariance::ConstantVariance(const KernelSpec& spec, Index signal_index, Index extras)
    : spec_(spec), signal_index_(signal_index) {
  require(parameter_count() == signal_index + 1 + extras, "a kernel has the wrong parameters");
  variance_ = spec.parameters[signal_index] * spec.parameters[signal_index];
}

void ConstantVariance::diagonal(const ConstView& /*x*/, VectorView out) const {
  out.setConstant(variance_);
}

void ConstantVariance::pull_back_diagonal(const ConstView& /*x*/, const ConstVectorView& adjoint,
                                          double* parameters) const {
  double sum = 0;
  for (Index i = 0; i < adjoint.size(); ++i) sum += adjoint[i];
  parameters[signal_index_] += 2 * variance_ * sum;
}

Index loading_count(const KernelSpec& spec) {
  return spec.rank * std::count(spec.projected.begin(), spec.projected.end(), true);
}

Stationary::Stationary(const KernelSpec& spec, Index extras, double slope_ratio)
    : ConstantVariance(spec, static_cast<Index>(spec.columns.size()), extras + loading_count(spec)),
      extras_(extras),
      slope_ratio_(slope_ratio) {
  const auto take = [&](bool projected, bool categorical) {
    for (int k = 0; k < signal_index_; ++k) {
      const bool is_projected = spec.rank > 0 && spec.projected[k];
      require(!is_projected || !spec.categorical[k], "a factor cannot be projected");
      if (is_projected != projected || spec.categorical[k] != categorical) continue;
      const double inverse = 1 / spec.parameters[k];
      order_.push_back(k);
      inverse_scale_.push_back(inverse);
      if (categorical) caps_.push_back(inverse * inverse);
    }
    return static_cast<Index>(order_.size());
  };
  projected_ = take(true, false);
  continuous_ = take(false, false);
  caps_.resize(directions());
  take(false, true);
}

ConstSpan Stationary::loadings() const {
  return {spec_.parameters.data() + signal_index_ + 1 + extras_, projected_, spec_.rank};
}

// The points' coordinates for the distance, and after them any scaled inputs that were projected.
// Subtracting a nearby point before scaling keeps the digits of inputs that lie far from zero.
Span Stationary::place(const ConstView& x, const ConstView& origin, Tape& tape) const {
  Span out = tape.temporary(x.rows(), width() + projected_);
  for (Index k = 0; k < signal_index_; ++k) {
    const int column = spec_.columns[order_[k]];
    const Index to = k < projected_ ? width() + k : k - projected_ + spec_.rank;
    standardise(out.col(to), x.col(column), origin(0, column), inverse_scale_[k]);
  }
  for (Index c = 0; c < spec_.rank; ++c) {
    out.col(c).setZero();
    add_columns(out.col(c), out.rightCols(projected_), loadings().col(c));
  }
  return out;
}

ScaledPairs Stationary::scaled_pairs(const Span& a, const Span& b, bool lower) const {
  return {a.data(),        a.rows(),     a.outerStride(), b.data(),     b.rows(),
          b.outerStride(), directions(), width(),         caps_.data(), lower};
}

void Stationary::fill(const Pairs& pairs, View out, Tape& tape) const {
  const Index rows = out.rows();
  const Index cols = out.cols();
  Span a = tape.keep(place(pairs.a, pairs.a, tape));
  const Span b = tape.keep(pairs.lower ? top_rows(a, cols) : place(pairs.b, pairs.a, tape));
  squared_distances(scaled_pairs(a, b, pairs.lower), out);

  const bool keep_slopes = tape.for_gradient() && slope_ratio_ == 0;
  Span slopes = tape.push(rows, keep_slopes ? cols * (1 + extras_) : 0);
  for (Index j = 0; j < cols; ++j) {
    const Index top = simd::first_row(j, pairs.lower);
    profile(rows - top, &out(top, j), keep_slopes ? &slopes(top, j) : nullptr,
            cols * slopes.outerStride());
  }
}

void Stationary::pull_back(const Pairs& pairs, const ConstView& value, View adjoint, Tape& tape,
                           KernelGradient gradient) const {
  const simd::Primitives& primitives = simd::primitives();
  const Index rows = value.rows();
  const Index cols = value.cols();
  const Span slopes = tape.pop();
  const Span b = tape.pop();
  const Span a = tape.pop();

  for (Index j = 0; j < cols; ++j) {
    const Index top = simd::first_row(j, pairs.lower);
    for (Index extra = 1; extra <= extras_; ++extra) {
      const double part =
          primitives.dot(rows - top, &adjoint(top, j), slopes.col(extra * cols + j).data() + top);
      gradient.parameters[signal_index_ + extra] += part;
      if (is_sd(extra)) gradient.parameters[signal_index_] -= part;
    }
    const double* k = value.col(j).data() + top;
    const double* slope = slope_ratio_ == 0 ? slopes.col(j).data() + top : k;
    gradient.parameters[signal_index_] +=
        2 * primitives.chain(rows - top, &adjoint(top, j), k, slope);
  }

  // In scaled units, dr2/dlog(lengthscale) = -2 delta^2 and dr2/da = 2 delta / lengthscale.
  const double factor = slope_ratio_ == 0 ? 2 : 2 * slope_ratio_;
  const bool wants_slopes = gradient.points.rows() > 0 || spec_.rank > 0;
  Span squares = tape.temporary(width(), 1);
  Span by_a = tape.temporary(rows, wants_slopes ? directions() : 0);
  squares.setZero();
  contract_distances(scaled_pairs(a, b, pairs.lower), adjoint, squares.data(), by_a);
  for (Index k = spec_.rank; k < width(); ++k) {
    gradient.parameters[order_[k + signal_index_ - width()]] -= factor * squares(k, 0);
  }
  if (spec_.rank > 0) {
    pull_back_projection(a, b, adjoint, pairs.lower, by_a, factor, tape, gradient);
  }
  for (Index k = projected_; k < continuous_ && gradient.points.rows() > 0; ++k) {
    gradient.points.col(spec_.columns[order_[k]]) +=
        factor * inverse_scale_[k] * by_a.col(k - projected_ + spec_.rank);
  }
}

// A loading moves both points of a pair, so the slopes by b's points are needed as well as by a's.
void Stationary::pull_back_projection(const Span& a, const Span& b, const ConstView& adjoint,
                                      bool lower, const Span& by_a, double factor, Tape& tape,
                                      KernelGradient gradient) const {
  Span by_b = tape.temporary(b.rows(), spec_.rank);
  Span along = tape.temporary(spec_.rank, 1);
  for (Index j = 0; j < b.rows(); ++j) {
    const Index size = a.rows() - simd::first_row(j, lower);
    const double sum = adjoint.col(j).tail(size).sum();
    dot_columns(along.col(0), a.bottomLeftCorner(size, spec_.rank), adjoint.col(j).tail(size));
    for (Index c = 0; c < spec_.rank; ++c) by_b(j, c) = sum * b(j, c) - along(c, 0);
  }
  double* by_loading = gradient.parameters + signal_index_ + 1 + extras_;
  for (Index c = 0; c < spec_.rank; ++c) {
    for (Index k = 0; k < projected_; ++k) {
      const double slope =
          factor * (dot(by_a.col(c), a.col(width() + k)) + dot(by_b.col(c), b.col(width() + k)));
      by_loading[c * projected_ + k] += slope;
      gradient.parameters[order_[k]] -= slope * loadings()(k, c);
      if (gradient.points.rows() == 0) continue;
      gradient.points.col(spec_.columns[order_[k]]) +=
          factor * inverse_scale_[k] * loadings()(k, c) * by_a.col(c);
    }
  }
}

}  // namespace leangp
