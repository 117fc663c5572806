#include "kernels/stationary.h"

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

Stationary::Stationary(const KernelSpec& spec, Index extras, double slope_ratio)
    : ConstantVariance(spec, static_cast<Index>(spec.columns.size()), extras),
      extras_(extras),
      slope_ratio_(slope_ratio) {
  for (const bool categorical : {false, true}) {
    for (int k = 0; k < signal_index_; ++k) {
      if (spec.categorical[k] != categorical) continue;
      const double inverse = 1 / spec.parameters[k];
      order_.push_back(k);
      inverse_scale_.push_back(inverse);
      caps_.push_back(inverse * inverse);
      continuous_ += categorical ? 0 : 1;
    }
  }
}

// Subtracting a nearby point before scaling keeps the digits of inputs that lie far from zero.
void Stationary::scale_points(const ConstView& x, const ConstView& origin, View out) const {
  for (Index k = 0; k < out.cols(); ++k) {
    const int column = spec_.columns[order_[k]];
    out.col(k) = (x.col(column).array() - origin(0, column)) * inverse_scale_[k];
  }
}

simd::ScaledPairs Stationary::scaled_pairs(const Span& a, const Span& b, bool lower) const {
  return {a.data(),        a.rows(),    a.outerStride(), b.data(),     b.rows(),
          b.outerStride(), continuous_, a.cols(),        caps_.data(), lower};
}

void Stationary::fill(const Pairs& pairs, View out, Tape& tape) const {
  const Index rows = out.rows();
  const Index cols = out.cols();
  Span a = tape.push(rows, signal_index_);
  scale_points(pairs.a, pairs.a, a);
  Span b = pairs.lower ? Span(a.data(), cols, a.cols(), Eigen::OuterStride<>(a.outerStride()))
                       : tape.push(cols, signal_index_);
  if (!pairs.lower) scale_points(pairs.b, pairs.a, b);
  simd::primitives().squared_distances(scaled_pairs(a, b, pairs.lower), out.data(),
                                       out.outerStride());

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
  const Span a = pairs.lower ? b : tape.pop();

  for (Index j = 0; j < cols; ++j) {
    const Index top = simd::first_row(j, pairs.lower);
    for (Index extra = 1; extra <= extras_; ++extra) {
      gradient.parameters[signal_index_ + extra] +=
          primitives.dot(rows - top, &adjoint(top, j), slopes.col(extra * cols + j).data() + top);
    }
    const double* k = value.col(j).data() + top;
    const double* slope = slope_ratio_ == 0 ? slopes.col(j).data() + top : k;
    gradient.parameters[signal_index_] +=
        2 * primitives.chain(rows - top, &adjoint(top, j), k, slope);
  }

  // In scaled units, dr2/dlog(lengthscale) = -2 delta^2 and dr2/da = 2 delta / lengthscale.
  const double factor = slope_ratio_ == 0 ? 2 : 2 * slope_ratio_;
  const bool wants_points = gradient.points.rows() > 0;
  Span squares = tape.temporary(signal_index_, 1);
  Span pulls = tape.temporary(rows, wants_points ? continuous_ : 0);
  squares.setZero();
  simd::ScaledPairs scaled = scaled_pairs(a, b, pairs.lower);
  scaled.b_rows = cols;
  primitives.contract_distances(scaled, adjoint.data(), adjoint.outerStride(), squares.data(),
                                wants_points ? pulls.data() : nullptr);
  for (Index k = 0; k < signal_index_; ++k)
    gradient.parameters[order_[k]] -= factor * squares(k, 0);
  for (Index k = 0; k < pulls.cols(); ++k) {
    gradient.points.col(spec_.columns[order_[k]]) += factor * inverse_scale_[k] * pulls.col(k);
  }
}

}  // namespace leangp
