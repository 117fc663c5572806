// The primitives' bodies, written once for any vector width. Each instruction set's source file
// defines a vector type and a few operations for each precision, and then includes this.
#pragma once

// Register tiles are arrays, which stay in registers only if their loops are unrolled.
#define LEANGP_UNROLL _Pragma("GCC unroll 16")

constexpr Index lesser(Index a, Index b) { return a < b ? a : b; }
constexpr Index greater(Index a, Index b) { return a > b ? a : b; }

namespace in_double {

#include "simd/lanes_double.h"
// These build on lanes_double.h.
#include "simd/loops_tiles.h"
#include "simd/loops_vector.h"
// These build on loops_vector.h.
#include "simd/loops_table.h"
#include "simd/loops_triangular.h"

}  // namespace in_double

namespace in_single {

#include "simd/lanes_single.h"
// This builds on lanes_single.h.
#include "simd/loops_tiles.h"

}  // namespace in_single

constexpr Primitives make_table(const char* name) {
  return {name,
          in_double::kTileLoops,
          in_single::kTileLoops,
          in_single::narrow_column,
          in_double::standardise,
          in_double::add_columns,
          in_double::dot_columns,
          in_double::dot,
          in_double::combine,
          in_double::factor_panel,
          in_double::solve_right,
          in_double::solve_forward,
          in_double::solve_backward,
          in_double::tabulated,
          in_double::chain,
          in_double::exponentiate,
          in_double::update_symmetric};
}
