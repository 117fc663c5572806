// The space in which points are compared: inputs centred, scaled, and dropped if unused.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "simd/primitives.h"
#include "support/errors.h"
#include "support/matrix.h"

namespace leangp {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// Scaled points have the continuous inputs first. An input adds min(difference^2, cap) to a squared
// distance, and the cap is infinite unless the input is categorical.
class Space {
 public:
  Space(const ConstVectorView& scale, std::vector<bool> categorical, Vector origin)
      : categorical_(std::move(categorical)), origin_(std::move(origin)) {
    require(scale.size() == inputs() && static_cast<Index>(categorical_.size()) == inputs(),
            "the metric does not match the inputs");
    for (const bool codes : {false, true}) {
      for (int input = 0; input < inputs(); ++input) {
        require(std::isfinite(scale[input]) && scale[input] >= 0, "a scale is not valid");
        if (scale[input] == 0 || categorical_[input] != codes) continue;
        used_.push_back(input);
        // Doubling the codes puts every difference above the cap, whatever the rounding.
        multipliers_.push_back(codes ? 2 * scale[input] : scale[input]);
        caps_.push_back(codes ? scale[input] * scale[input] : kInfinity);
        continuous_ += codes ? 0 : 1;
      }
    }
  }

  Index inputs() const { return origin_.size(); }
  Index dimension() const { return static_cast<Index>(used_.size()); }
  bool is_categorical(Index input) const { return categorical_[input]; }
  const std::vector<int>& used_inputs() const { return used_; }
  const std::vector<double>& caps() const { return caps_; }
  const Vector& origin() const { return origin_; }

  // Scales the rows row(0), ..., row(count - 1) of a table in the user's units.
  template <class Row>
  Matrix scaled(const ConstView& x, Index count, const Row& row) const {
    require(x.cols() == inputs(), "the points have different inputs");
    Matrix points(count, dimension());
    for (Index k = 0; k < dimension(); ++k) {
      const double* values = x.col(used_[k]).data();
      const double origin = origin_[used_[k]];
      const double multiplier = multipliers_[k];
      for (Index i = 0; i < count; ++i) {
        const double value = (values[row(i)] - origin) * multiplier;
        if (std::isnan(value)) require(false, "a point has a missing value");
        points(i, k) = std::min(std::max(value, -kLargest), kLargest);
      }
    }
    return points;
  }
  Matrix scaled(const ConstView& x) const {
    return scaled(x, x.rows(), [](Index i) { return i; });
  }
  Matrix scaled(const ConstView& x, const std::vector<int>& rows) const {
    return scaled(x, static_cast<Index>(rows.size()), [&](Index i) { return rows[i]; });
  }

  // out(i, j) = |a_i - b_j|^2, where `b` holds `count` scaled points by column.
  void squared_distances(const ConstSpan& a, const double* b, Index count, Index b_stride,
                         double* out) const {
    simd::primitives().in_double.squared_distances(
        {a.data(), a.rows(), a.rows(), b, count, b_stride, continuous_, dimension(), caps_.data(),
         false},
        out, a.rows());
  }

 private:
  static constexpr double kLargest = 1e150;  // keeps squared distances finite

  std::vector<bool> categorical_;
  Vector origin_;
  std::vector<int> used_;
  std::vector<double> multipliers_;
  std::vector<double> caps_;
  Index continuous_ = 0;
};

// An origin among the data, so that scaling loses no precision: column medians of a few rows.
inline Vector typical_point(const ConstView& x) {
  Vector point = Vector::Zero(x.cols());
  const Index size = std::min<Index>(x.rows(), 15);
  std::vector<double> values(size);
  for (Index k = 0; k < x.cols() && size > 0; ++k) {
    for (Index i = 0; i < size; ++i) {
      const double value = x(i * x.rows() / size, k);
      values[i] = std::isfinite(value) ? value : 0;
    }
    std::nth_element(values.begin(), values.begin() + size / 2, values.end());
    point[k] = values[size / 2];
  }
  return point;
}

}  // namespace leangp
