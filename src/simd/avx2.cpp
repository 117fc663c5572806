// The primitives for AVX2 with FMA. Everything compiled for that target has internal linkage, so
// the linker can never substitute it for code that an older processor runs.
#include "simd/primitives.h"

#ifdef LEANGP_HAS_AVX
#include <immintrin.h>

#include "simd/unaligned_stack.h"

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("avx2,fma")
#endif

namespace leangp::simd {
namespace avx2 {
namespace {

constexpr int kTileCols = 4;

namespace in_double {

constexpr Index kWidth = 4;
using Vec = double __attribute__((vector_size(32)));
using Mask = __m256i;

inline Mask first_lanes(Index count) {
  return _mm256_cmpgt_epi64(_mm256_set1_epi64x(count), _mm256_setr_epi64x(0, 1, 2, 3));
}
inline Vec splat(double value) { return _mm256_set1_pd(value); }
inline Vec load(const double* from) { return _mm256_loadu_pd(from); }
inline void store(double* to, Vec value) { _mm256_storeu_pd(to, value); }
inline Vec load(const double* from, Mask mask) { return _mm256_maskload_pd(from, mask); }
inline void store(double* to, Vec value, Mask mask) { _mm256_maskstore_pd(to, mask, value); }
inline Vec mul_add(Vec a, Vec b, Vec c) { return _mm256_fmadd_pd(a, b, c); }
inline Vec root(Vec value) { return _mm256_sqrt_pd(value); }
inline double total(Vec value) { return (value[0] + value[2]) + (value[1] + value[3]); }

}  // namespace in_double

namespace in_single {

using Vec = float __attribute__((vector_size(32)));
using Half = float __attribute__((vector_size(16)));

inline Vec splat(float value) { return _mm256_set1_ps(value); }
inline Vec mul_add(Vec a, Vec b, Vec c) { return _mm256_fmadd_ps(a, b, c); }
inline Vec root(Vec value) { return _mm256_sqrt_ps(value); }
inline Half narrow(in_double::Vec value) { return _mm256_cvtpd_ps(value); }
inline in_double::Vec widen(Half value) { return _mm256_cvtps_pd(value); }
inline Vec join(Half low, Half high) { return _mm256_set_m128(high, low); }
template <int kWhich>
inline Half half_of(Vec value) {
  return _mm256_extractf128_ps(value, kWhich);
}

}  // namespace in_single

#include "simd/loops.h"

}  // namespace
}  // namespace avx2

extern constexpr Primitives kAvx2 = avx2::make_table("avx2");

}  // namespace leangp::simd

#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
#endif
