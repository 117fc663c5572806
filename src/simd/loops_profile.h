// The exponential function, and the common kernels as functions of squared distance.
#pragma once

using Bits = unsigned long long __attribute__((vector_size(sizeof(Vec))));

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

inline void exponentiate(Index size, double* values) {
  for (Index i = 0; i < size; i += kWidth) {
    const Mask mask = first_lanes(size - i);
    store(values + i, exponential(load(values + i, mask)), mask);
  }
}

template <Profile kProfile>
__attribute__((always_inline)) inline Vec profile_at(Vec distance2, double variance, Vec& slope) {
  if (kProfile == Profile::kSquaredExponential) {
    const Vec value = variance * exponential(-0.5 * distance2);
    slope = -0.5 * value;
    return value;
  }
  constexpr double kTwoNu = kProfile == Profile::kMatern12   ? 1
                            : kProfile == Profile::kMatern32 ? 3
                                                             : 5;
  const Vec s2 = capped(kTwoNu * distance2, 1e6);  // beyond which the value is 0, and never NaN
  const Vec s = root(s2);
  const Vec decay = variance * exponential(-s);
  if (kProfile == Profile::kMatern12) {
    // The cusp at distance zero has no slope; zero is the mean of its two sides.
    slope = s > splat(1e-100) ? -0.5 * decay / s : Vec{};
    return decay;
  }
  const Vec first_order = mul_add(s, decay, decay);
  if (kProfile == Profile::kMatern32) {
    slope = -1.5 * decay;
    return first_order;
  }
  slope = (-5.0 / 6) * first_order;
  return mul_add(s2 * (1.0 / 3), decay, first_order);
}

template <Profile kProfile, bool kSlope>
void profile_loop(double variance, Index size, double* values, double* slopes) {
  Vec slope;
  Index i = 0;
  for (; i + kWidth <= size; i += kWidth) {
    store(values + i, profile_at<kProfile>(load(values + i), variance, slope));
    if (kSlope) store(slopes + i, slope);
  }
  if (i < size) {
    const Mask mask = first_lanes(size - i);
    store(values + i, profile_at<kProfile>(load(values + i, mask), variance, slope), mask);
    if (kSlope) store(slopes + i, slope, mask);
  }
}

template <Profile kProfile>
inline void profile_of(double variance, Index size, double* values, double* slopes) {
  slopes == nullptr ? profile_loop<kProfile, false>(variance, size, values, slopes)
                    : profile_loop<kProfile, true>(variance, size, values, slopes);
}

inline void profile(Profile which, double variance, Index size, double* values, double* slopes) {
  switch (which) {
    case Profile::kSquaredExponential:
      return profile_of<Profile::kSquaredExponential>(variance, size, values, slopes);
    case Profile::kMatern12:
      return profile_of<Profile::kMatern12>(variance, size, values, slopes);
    case Profile::kMatern32:
      return profile_of<Profile::kMatern32>(variance, size, values, slopes);
    case Profile::kMatern52:
      return profile_of<Profile::kMatern52>(variance, size, values, slopes);
  }
}
