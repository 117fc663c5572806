#include "kernels/tiles.h"

#include <algorithm>
#include <optional>

#include "support/parallel.h"
#include "support/scratch.h"

namespace leangp {
namespace {

// A tile stays in double precision if any coordinate, in length-scales, is farther than this from
// zero. Floats would blur the distances between neighbours, and a main effect's exp(u) would
// overflow.
constexpr double kFarthest = 80;
constexpr double kLargestExponential = 5e34;  // about exp(kFarthest)

struct Floats {
  const float* data;
  Index stride;
  double largest;  // the largest magnitude in the first `checked` columns
};

Floats narrowed(const double* table, Index rows, Index cols, Index stride, Index checked,
                bool lower, Scratch& scratch) {
  const Index padded = round_up(rows, simd::kFloatPadding) + simd::kFloatPadding;
  float* out = scratch.floats(padded * cols);
  double largest = 0;
  for (Index j = 0; j < cols; ++j) {
    const Index top = simd::first_row(j, lower);
    std::fill_n(out + j * padded, top, 0.0F);
    const double size = simd::primitives().narrow(rows - top, table + j * stride + top,
                                                  padded - top, out + j * padded + top);
    if (j < checked) largest = std::max(largest, size);
  }
  return {out, padded, largest};
}

const float* narrowed(const double* values, Index size, Scratch& scratch) {
  return narrowed(values, size, 1, size, 0, false, scratch).data;
}

std::optional<simd::ScaledPairs<float>> narrowed(const ScaledPairs& p, Scratch& scratch) {
  const Floats a = narrowed(p.a, p.a_rows, p.inputs, p.a_stride, p.continuous, false, scratch);
  const Floats b =
      p.lower ? a : narrowed(p.b, p.b_rows, p.inputs, p.b_stride, p.continuous, false, scratch);
  if (std::max(a.largest, b.largest) > kFarthest) return std::nullopt;
  return {{a.data, p.a_rows, a.stride, b.data, p.b_rows, b.stride, p.continuous, p.inputs,
           narrowed(p.caps, p.inputs, scratch), p.lower}};
}

std::optional<simd::EffectPairs<float>> narrowed(const EffectPairs& p, Scratch& scratch) {
  const Index cols = 3 * p.inputs;
  const Floats a = narrowed(p.a, p.a_rows, cols, p.a_stride, cols, false, scratch);
  const Floats b = p.lower ? a : narrowed(p.b, p.b_rows, cols, p.b_stride, cols, false, scratch);
  if (std::max(a.largest, b.largest) > kLargestExponential) return std::nullopt;
  return {{a.data, p.a_rows, a.stride, b.data, p.b_rows, b.stride, p.inputs,
           narrowed(p.c, cols, scratch), p.lower}};
}

template <class Pairs, class InDouble, class InSingle>
void fill(InDouble in_double, InSingle in_single, const Pairs& pairs, View out) {
  if (Precision::is_single()) {
    Scratch scratch;
    if (const auto floats = narrowed(pairs, scratch)) {
      return in_single(*floats, out.data(), out.outerStride());
    }
  }
  in_double(pairs, out.data(), out.outerStride());
}

template <class Pairs, class InDouble, class InSingle>
void contract(InDouble in_double, InSingle in_single, const Pairs& pairs, const ConstView& w,
              double* sums, View slopes) {
  const simd::PointSlopes to{slopes.cols() > 0 ? slopes.data() : nullptr, slopes.outerStride()};
  if (Precision::is_single()) {
    Scratch scratch;
    if (const auto floats = narrowed(pairs, scratch)) {
      const Floats weights =
          narrowed(w.data(), w.rows(), w.cols(), w.outerStride(), 0, pairs.lower, scratch);
      return in_single(*floats, weights.data, weights.stride, sums, to);
    }
  }
  in_double(pairs, w.data(), w.outerStride(), sums, to);
}

}  // namespace

void squared_distances(const ScaledPairs& pairs, View out) {
  const simd::Primitives& loops = simd::primitives();
  fill(loops.in_double.squared_distances, loops.in_single.squared_distances, pairs, out);
}

void contract_distances(const ScaledPairs& pairs, const ConstView& w, double* squares,
                        View slopes) {
  const simd::Primitives& loops = simd::primitives();
  contract(loops.in_double.contract_distances, loops.in_single.contract_distances, pairs, w,
           squares, slopes);
}

void fill_effects(const EffectPairs& pairs, View out) {
  const simd::Primitives& loops = simd::primitives();
  fill(loops.in_double.main_effects, loops.in_single.main_effects, pairs, out);
}

void contract_effects(const EffectPairs& pairs, const ConstView& w, double* moments, View slopes) {
  const simd::Primitives& loops = simd::primitives();
  contract(loops.in_double.contract_effects, loops.in_single.contract_effects, pairs, w, moments,
           slopes);
}

void apply_profile(simd::Profile profile, double variance, Index size, double* values,
                   double* slopes) {
  const simd::Primitives& loops = simd::primitives();
  const auto loop = Precision::is_single() ? loops.in_single.profile : loops.in_double.profile;
  loop(profile, variance, size, values, slopes);
}

void apply_two_materns(const simd::TwoMaterns& kernel, Index size, double* values, double* slopes,
                       Index stride) {
  const simd::Primitives& loops = simd::primitives();
  const auto loop =
      Precision::is_single() ? loops.in_single.two_materns : loops.in_double.two_materns;
  loop(kernel, size, values, slopes, stride);
}

}  // namespace leangp
