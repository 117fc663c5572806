// A vector of floats, with the operations that a vector of doubles has. Loading doubles rounds
// them, and storing to doubles widens.
#pragma once

using Real = float;
using Bits = unsigned __attribute__((vector_size(sizeof(Vec))));
using Mask = Index;  // the number of lanes in use

inline constexpr Index kHalf = in_double::kWidth;
inline constexpr Index kWidth = 2 * kHalf;
inline constexpr Real kLeastDistance = 1e-12F;

inline Mask first_lanes(Index count) { return count; }

inline Vec load(const float* from) {
  Vec value;
  __builtin_memcpy(&value, from, sizeof value);
  return value;
}

// No mask is needed, because tables of floats are padded with zeros.
inline Vec load(const float* from, Mask /*count*/) { return load(from); }

inline Vec load(const double* from) {
  return join(narrow(in_double::load(from)), narrow(in_double::load(from + kHalf)));
}

inline Vec load(const double* from, Mask count) {
  if (count >= kWidth) return load(from);
  const Half low = narrow(in_double::load(from, in_double::first_lanes(count)));
  if (count <= kHalf) return join(low, Half{});
  return join(low, narrow(in_double::load(from + kHalf, in_double::first_lanes(count - kHalf))));
}

inline void store(double* to, Vec value) {
  in_double::store(to, widen(half_of<0>(value)));
  in_double::store(to + kHalf, widen(half_of<1>(value)));
}

__attribute__((always_inline)) inline void update(double* to, Index count, double alpha, Vec sum,
                                                  double beta) {
  in_double::update(to, count, alpha, widen(half_of<0>(sum)), beta);
  if (count <= kHalf) return;
  in_double::update(to + kHalf, count - kHalf, alpha, widen(half_of<1>(sum)), beta);
}

inline void store(double* to, Vec value, Mask count) {
  count >= kWidth ? store(to, value) : update(to, count, 1, value, 0);
}

inline void put(Real* to, in_double::Vec value) {
  const Half rounded = narrow(value);
  __builtin_memcpy(to, &rounded, sizeof rounded);
}

inline double total(Vec value) {
  return in_double::total(widen(half_of<0>(value)) + widen(half_of<1>(value)));
}

inline Vec magnitude(Vec x) {
  return reinterpret_cast<Vec>(reinterpret_cast<Bits>(x) & (~0U >> 1));
}

// As for doubles, with Taylor's series to r^7. For x up to 80; below -60 the result is 0.
__attribute__((always_inline)) inline Vec exponential(Vec x) {
  constexpr float kRounder = 0x1.8p23F;
  const Vec shifted = mul_add(x, splat(0x1.715476p0F), splat(kRounder));
  const Vec n = shifted - kRounder;
  const Vec r = mul_add(n, splat(-0x1.7f7d1cp-20F), mul_add(n, splat(-0x1.62e4p-1F), x));
  const Vec r2 = r * r;
  const Vec even = mul_add(mul_add(r2, splat(1.0F / 720), splat(1.0F / 24)), r2, splat(0.5F));
  const Vec odd = mul_add(mul_add(r2, splat(1.0F / 5040), splat(1.0F / 120)), r2, splat(1.0F / 6));
  const Vec series = mul_add(mul_add(odd, r, even), r2, r) + 1.0F;
  const Bits scaled = reinterpret_cast<Bits>(series) + (reinterpret_cast<Bits>(shifted) << 23);
  return x > splat(-60.0F) ? reinterpret_cast<Vec>(scaled) : Vec{};
}

inline double narrow_column(Index size, const double* from, Index padded, float* to) {
  Vec most = {};
  Index i = 0;
  for (; i < size; i += kWidth) {
    const Vec value = load(from + i, size - i);
    __builtin_memcpy(to + i, &value, sizeof value);
    most = magnitude(value) > most ? magnitude(value) : most;
  }
  __builtin_memset(to + i, 0, (padded - i) * sizeof(float));
  float largest = 0;
  LEANGP_UNROLL for (int lane = 0; lane < kWidth; ++lane) {
    largest = most[lane] > largest ? most[lane] : largest;
  }
  return largest;
}
