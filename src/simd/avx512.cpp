// The primitives for AVX-512. Everything compiled for that target has internal linkage, so
// the linker can never substitute it for code that an older processor runs.
#include "simd/primitives.h"

#ifdef LEANGP_HAS_AVX
#include <immintrin.h>

#include "simd/unaligned_stack.h"

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,avx2,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx512f,avx2,fma")
#endif

namespace leangp::simd {
namespace avx512 {
namespace {

constexpr int kTileCols = 8;

namespace in_double {

constexpr Index kWidth = 8;
using Vec = double __attribute__((vector_size(64)));
using Mask = __mmask8;

inline Mask first_lanes(Index count) { return count >= kWidth ? 0xff : (1 << count) - 1; }
inline Vec splat(double value) { return _mm512_set1_pd(value); }
inline Vec load(const double* from) { return _mm512_loadu_pd(from); }
inline void store(double* to, Vec value) { _mm512_storeu_pd(to, value); }
inline Vec load(const double* from, Mask mask) { return _mm512_maskz_loadu_pd(mask, from); }
inline void store(double* to, Vec value, Mask mask) { _mm512_mask_storeu_pd(to, mask, value); }
inline Vec mul_add(Vec a, Vec b, Vec c) { return _mm512_fmadd_pd(a, b, c); }
inline double total(Vec value) {
  using Half = double __attribute__((vector_size(32)));
  const Half half =
      Half{value[0], value[1], value[2], value[3]} + Half{value[4], value[5], value[6], value[7]};
  return (half[0] + half[2]) + (half[1] + half[3]);
}

// Two Newton steps from the 14-bit estimate are several times faster than the square root unit.
inline Vec root(Vec value) {
  const Vec inverse = _mm512_maskz_rsqrt14_pd(0xff, value + 1e-300);
  const Vec rough = value * inverse;
  const Vec error = mul_add(rough, -0.5 * inverse, splat(0.5));
  const Vec better = mul_add(rough, error, rough);
  const Vec half_inverse = mul_add(0.5 * inverse, error, 0.5 * inverse);
  return mul_add(mul_add(-better, better, value), half_inverse, better);
}

}  // namespace in_double

namespace in_single {

using Vec = float __attribute__((vector_size(64)));
using Half = float __attribute__((vector_size(32)));

inline Vec splat(float value) { return _mm512_set1_ps(value); }
inline Vec mul_add(Vec a, Vec b, Vec c) { return _mm512_fmadd_ps(a, b, c); }
inline Half narrow(in_double::Vec value) { return _mm512_maskz_cvtpd_ps(0xff, value); }
inline in_double::Vec widen(Half value) { return _mm512_maskz_cvtps_pd(0xff, value); }
inline Vec join(Half low, Half high) {
  const __m512d start = _mm512_maskz_broadcast_f64x4(0xff, _mm256_castps_pd(low));
  return _mm512_castpd_ps(_mm512_maskz_insertf64x4(0xff, start, _mm256_castps_pd(high), 1));
}
template <int kWhich>
inline Half half_of(Vec value) {
  return _mm256_castpd_ps(_mm512_maskz_extractf64x4_pd(0xf, _mm512_castps_pd(value), kWhich));
}

inline Vec root(Vec value) {
  const Vec inverse = _mm512_maskz_rsqrt14_ps(0xffff, value + 1e-36F);
  const Vec rough = value * inverse;
  return mul_add(mul_add(-rough, rough, value), 0.5F * inverse, rough);
}

}  // namespace in_single

#include "simd/loops.h"

}  // namespace
}  // namespace avx512

extern constexpr Primitives kAvx512 = avx512::make_table("avx512");

}  // namespace leangp::simd

#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
#endif
