// Sums of kernels of one input each, and their gradient, with no exponential inside the loops.
#pragma once

// One input of a vector of a's rows.
struct EffectInput {
  Vec u;
  Vec rising;
  Vec falling;
};

inline EffectInput load_input(const EffectPairs& p, Index i, Index k, Mask mask) {
  const double* a = p.a + i + 3 * k * p.a_stride;
  return {load(a, mask), load(a + p.a_stride, mask), load(a + 2 * p.a_stride, mask)};
}

// Returns exp(-r) and sets r, against the row of b whose u is at `b`.
__attribute__((always_inline)) inline Vec decay_to(const EffectInput& a, const double* b,
                                                   Index stride, Vec& r) {
  using Bits = unsigned long long __attribute__((vector_size(sizeof(Vec))));
  r = reinterpret_cast<Vec>(reinterpret_cast<Bits>(a.u - splat(b[0])) & (~0ULL >> 1));
  const Vec up = a.rising * splat(b[2 * stride]);
  const Vec down = a.falling * splat(b[stride]);
  return up < down ? up : down;
}

inline void main_effects(const EffectPairs& p, double* out, Index stride) {
  constexpr int kCols = 4;
  for (Index j = 0; j < p.b_rows; j += kCols) {
    const Index cols = p.b_rows - j;
    for (Index i = first_row(j, p.lower); i < p.a_rows; i += kWidth) {
      const Mask mask = first_lanes(p.a_rows - i);
      Vec sum[kCols] = {};
      for (Index k = 0; k < p.inputs; ++k) {
        const EffectInput a = load_input(p, i, k, mask);
        const double* b = p.b + j + 3 * k * p.b_stride;
        const double* c = p.c + 3 * k;
        LEANGP_UNROLL for (int col = 0; col < kCols; ++col) {
          Vec r;
          const Vec decay = decay_to(a, b + lesser(col, cols - 1), p.b_stride, r);
          const Vec shape = mul_add(mul_add(splat(c[2]), r, splat(c[1])), r, splat(c[0]));
          sum[col] = mul_add(decay, shape, sum[col]);
        }
      }
      LEANGP_UNROLL for (int col = 0; col < kCols; ++col) {
        if (col < cols) store(out + i + (j + col) * stride, sum[col], mask);
      }
    }
  }
}

template <bool kPulls>
void contract_effect(const EffectPairs& p, Index k, const double* w, Index stride, double* moments,
                     double* pulls) {
  const double* b = p.b + 3 * k * p.b_stride;
  const double* c = p.c + 3 * k;
  Vec sum[4] = {};
  for (Index i = 0; i < p.a_rows; i += kWidth) {
    const Mask mask = first_lanes(p.a_rows - i);
    const Index cols = p.lower ? lesser(p.b_rows, first_row(i, true) + 8) : p.b_rows;
    const EffectInput a = load_input(p, i, k, mask);
    Vec pull = {};
    for (Index j = 0; j < cols; ++j) {
      Vec r;
      const Vec zeroth = decay_to(a, b + j, p.b_stride, r) * load(w + i + j * stride, mask);
      const Vec first = zeroth * r;
      const Vec second = first * r;
      sum[0] += zeroth;
      sum[1] += first;
      sum[2] += second;
      sum[3] = mul_add(second, r, sum[3]);
      if (!kPulls) continue;
      // The cusp at distance zero has no slope; zero is the mean of its two sides.
      const Vec slope = (c[1] - c[0]) * zeroth + (2 * c[2] - c[1]) * first - c[2] * second;
      pull += (a.u > splat(b[j]) ? slope : Vec{}) - (a.u < splat(b[j]) ? slope : Vec{});
    }
    if (kPulls) store(pulls + i + k * p.a_stride, pull, mask);
  }
  LEANGP_UNROLL for (int e = 0; e < 4; ++e) moments[4 * k + e] += total(sum[e]);
}

inline void contract_effects(const EffectPairs& p, const double* w, Index stride, double* moments,
                             double* pulls) {
  for (Index k = 0; k < p.inputs; ++k) {
    pulls == nullptr ? contract_effect<false>(p, k, w, stride, moments, pulls)
                     : contract_effect<true>(p, k, w, stride, moments, pulls);
  }
}
