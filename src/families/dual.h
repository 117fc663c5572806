// Forward differentiation, so that each likelihood is written once, as its log density alone.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace leangp {

// What one row's log density is differentiated by.
enum Variable {
  kMean,
  kVariance,
  kScale,
  kScaleVariance,
  kOdds,
  kOddsVariance,
  kShape,
  kVariables
};

struct Dual {
  Dual(double value = 0) : value(value) {}
  Dual(double value, Variable variable) : value(value) { by[variable] = 1; }

  double value;
  std::array<double, kVariables> by{};
};

// A function of x, given its value and slope there.
inline Dual chain(double value, const Dual& x, double slope) {
  Dual out(value);
  for (int k = 0; k < kVariables; ++k) out.by[k] = slope * x.by[k];
  return out;
}

inline Dual chain(double value, const Dual& x, double by_x, const Dual& y, double by_y) {
  Dual out(value);
  for (int k = 0; k < kVariables; ++k) out.by[k] = by_x * x.by[k] + by_y * y.by[k];
  return out;
}

inline Dual operator-(const Dual& x) { return chain(-x.value, x, -1); }
inline Dual operator*(double a, const Dual& x) { return chain(a * x.value, x, a); }
inline Dual operator+(const Dual& x, const Dual& y) { return chain(x.value + y.value, x, 1, y, 1); }
inline Dual operator-(const Dual& x, const Dual& y) {
  return chain(x.value - y.value, x, 1, y, -1);
}
inline Dual operator*(const Dual& x, const Dual& y) {
  return chain(x.value * y.value, x, y.value, y, x.value);
}
inline Dual operator/(const Dual& x, const Dual& y) {
  const double ratio = x.value / y.value;
  return chain(ratio, x, 1 / y.value, y, -ratio / y.value);
}

inline Dual log(const Dual& x) { return chain(std::log(x.value), x, 1 / x.value); }
inline Dual log1p(const Dual& x) { return chain(std::log1p(x.value), x, 1 / (1 + x.value)); }
inline Dual sqrt(const Dual& x) {
  const double root = std::sqrt(x.value);
  return chain(root, x, 0.5 / root);
}

// The bound is far beyond any count, yet small enough to add up and square.
inline Dual exp(const Dual& x) {
  const double value = std::exp(std::min(x.value, 200.0));
  return chain(value, x, value);
}

// log(1 - exp(x)), for negative x.
inline Dual log_complement(const Dual& x) {
  const double rest = -std::expm1(std::min(x.value, -1e-300));
  return chain(std::log(rest), x, -std::exp(x.value) / rest);
}

Dual log_gamma(const Dual& x);

}  // namespace leangp
