// The vector loops over a tile of pairs of points, in the thread's current precision.
// simd/primitives.h says what each computes. To skip `slopes`, pass a view with no columns, or a
// null pointer.
#pragma once

#include "simd/primitives.h"
#include "support/matrix.h"

namespace leangp {

using ScaledPairs = simd::ScaledPairs<double>;
using EffectPairs = simd::EffectPairs<double>;

void squared_distances(const ScaledPairs& pairs, View out);
void contract_distances(const ScaledPairs& pairs, const ConstView& w, double* squares, View slopes);

void fill_effects(const EffectPairs& pairs, View out);
void contract_effects(const EffectPairs& pairs, const ConstView& w, double* moments, View slopes);

void apply_profile(simd::Profile profile, double variance, Index size, double* values,
                   double* slopes);
void apply_two_materns(const simd::TwoMaterns& kernel, Index size, double* values, double* slopes,
                       Index stride);

// out = (x - origin) * factor
inline void standardise(VectorView out, const ConstVectorView& x, double origin, double factor) {
  simd::primitives().standardise(x.size(), x.data(), origin, factor, out.data());
}

}  // namespace leangp
