// The primitives' bodies, written once for any vector width. Each instruction set's source file
// defines Vec, kWidth and a few operations on them, and includes this inside its own namespace.
#pragma once

// Register tiles are arrays, which stay in registers only if their loops are unrolled.
#define LEANGP_UNROLL _Pragma("GCC unroll 16")

constexpr Index lesser(Index a, Index b) { return a < b ? a : b; }
constexpr Index greater(Index a, Index b) { return a > b ? a : b; }

#include "simd/loops_vector.h"
// These build on the vector loops.
#include "simd/loops_distance.h"
#include "simd/loops_effects.h"
#include "simd/loops_product.h"
#include "simd/loops_profile.h"
#include "simd/loops_table.h"
#include "simd/loops_triangular.h"

constexpr Primitives make_table(const char* name) {
  return {name,
          product,
          add_columns,
          dot_columns,
          dot,
          combine,
          factor_panel,
          solve_right,
          solve_forward,
          solve_backward,
          squared_distances,
          contract_distances,
          profile,
          tabulated,
          chain,
          exponentiate,
          main_effects,
          contract_effects};
}
