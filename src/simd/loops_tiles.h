// The loops of TileLoops. This file and those that it names are included once for each precision,
// so they have no include guards.

inline Vec capped(Vec value, Real cap) { return value < splat(cap) ? value : splat(cap); }

// In a lower tile, how many columns have entries in the vector of rows that starts at `row`.
constexpr Index lower_columns(Index row) { return first_row(row, true) + greater(kWidth, 8); }

#include "simd/loops_distance.h"
#include "simd/loops_effects.h"
#include "simd/loops_product.h"
#include "simd/loops_profile.h"

inline constexpr TileLoops<Real> kTileLoops{product,         squared_distances, contract_distances,
                                            profile,         two_materns,       main_effects,
                                            contract_effects};
