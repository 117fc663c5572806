// What the tile loops need of a vector of doubles, beyond the instruction set's own operations.
#pragma once

using Real = double;
using Bits = unsigned long long __attribute__((vector_size(sizeof(Vec))));

inline constexpr Real kLeastDistance = 1e-100;

inline Vec magnitude(Vec x) {
  return reinterpret_cast<Vec>(reinterpret_cast<Bits>(x) & (~0ULL >> 1));
}

// to = alpha sum + beta to, for the first `count` lanes. With beta = 0, `to` is not read.
__attribute__((always_inline)) inline void update(double* to, Index count, double alpha, Vec sum,
                                                  double beta) {
  if (count >= kWidth) {
    store(to, mul_add(splat(alpha), sum, beta == 0 ? Vec{} : beta * load(to)));
  } else {
    const Mask mask = first_lanes(count);
    store(to, mul_add(splat(alpha), sum, beta == 0 ? Vec{} : beta * load(to, mask)), mask);
  }
}

// Stores a vector of doubles in a packed operand.
inline void put(Real* to, Vec value) { store(to, value); }

// exp(x) = 2^n exp(r) with |r| <= log(2) / 2, where Taylor's series to r^12 is exact to rounding.
// For x up to 700; below -700 the result is 0.
__attribute__((always_inline)) inline Vec exponential(Vec x) {
  constexpr double kRounder = 0x1.8p52;  // adding it leaves the nearest integer in the low bits
  const Vec shifted = mul_add(x, splat(0x1.71547652b82fep0), splat(kRounder));
  const Vec n = shifted - kRounder;
  const Vec r = mul_add(n, splat(-0x1.a39ef35793c76p-33), mul_add(n, splat(-0x1.62e42feep-1), x));
  const Vec r2 = r * r;
  Vec even = mul_add(r2, splat(1.0 / 479001600), splat(1.0 / 3628800));
  Vec odd = mul_add(r2, splat(1.0 / 39916800), splat(1.0 / 362880));
  even = mul_add(even, r2, splat(1.0 / 40320));
  odd = mul_add(odd, r2, splat(1.0 / 5040));
  even = mul_add(even, r2, splat(1.0 / 720));
  odd = mul_add(odd, r2, splat(1.0 / 120));
  even = mul_add(even, r2, splat(1.0 / 24));
  odd = mul_add(odd, r2, splat(1.0 / 6));
  even = mul_add(even, r2, splat(0.5));
  const Vec series = mul_add(mul_add(odd, r, even), r2, r) + 1.0;
  const Bits scaled = reinterpret_cast<Bits>(series) + (reinterpret_cast<Bits>(shifted) << 52);
  return x > splat(-700.0) ? reinterpret_cast<Vec>(scaled) : Vec{};
}
