// The portable primitives: two doubles a vector, which compilers map to SSE2 or NEON.
#include <cmath>
#include <cstring>

#include "simd/primitives.h"

namespace leangp::simd {
namespace generic {
namespace {

constexpr Index kWidth = 2;
constexpr int kTileCols = 4;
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

#include "simd/loops.h"

}  // namespace
}  // namespace generic

extern constexpr Primitives kGeneric = generic::make_table("generic");

}  // namespace leangp::simd
