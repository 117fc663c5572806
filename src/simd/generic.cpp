// The portable primitives: two doubles or four floats a vector, which compilers map to SSE2 or
// NEON.
#include <cmath>
#include <cstring>

#include "simd/primitives.h"

namespace leangp::simd {
namespace generic {
namespace {

constexpr int kTileCols = 4;

namespace in_double {

constexpr Index kWidth = 2;
using Vec = double __attribute__((vector_size(16)));
using Mask = bool;  // whether the second lane is in use

inline Mask first_lanes(Index count) { return count > 1; }
inline Vec splat(double value) { return Vec{value, value}; }
inline Vec load(const double* from) {
  Vec value;
  std::memcpy(&value, from, sizeof value);
  return value;
}
inline void store(double* to, Vec value) { std::memcpy(to, &value, sizeof value); }
inline Vec load(const double* from, Mask mask) { return mask ? load(from) : Vec{*from, 0.0}; }
inline void store(double* to, Vec value, Mask mask) {
  to[0] = value[0];
  if (mask) to[1] = value[1];
}
inline Vec mul_add(Vec a, Vec b, Vec c) { return a * b + c; }
inline Vec root(Vec value) { return Vec{std::sqrt(value[0]), std::sqrt(value[1])}; }
inline double total(Vec value) { return value[0] + value[1]; }

}  // namespace in_double

namespace in_single {

using Vec = float __attribute__((vector_size(16)));
using Half = float __attribute__((vector_size(8)));

inline Vec splat(float value) { return Vec{value, value, value, value}; }
inline Vec mul_add(Vec a, Vec b, Vec c) { return a * b + c; }
inline Vec root(Vec value) {
  return Vec{std::sqrt(value[0]), std::sqrt(value[1]), std::sqrt(value[2]), std::sqrt(value[3])};
}
inline Half narrow(in_double::Vec value) { return __builtin_convertvector(value, Half); }
inline in_double::Vec widen(Half value) { return __builtin_convertvector(value, in_double::Vec); }
inline Vec join(Half low, Half high) { return Vec{low[0], low[1], high[0], high[1]}; }
template <int kWhich>
inline Half half_of(Vec value) {
  return Half{value[2 * kWhich], value[2 * kWhich + 1]};
}

}  // namespace in_single

#include "simd/loops.h"

}  // namespace
}  // namespace generic

extern constexpr Primitives kGeneric = generic::make_table("generic");

}  // namespace leangp::simd
