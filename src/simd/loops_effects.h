// Sums of kernels of one input each, and their gradient, with no exponential inside the loops.

// One input of a vector of a's rows.
struct EffectInput {
  Vec u;
  Vec rising;
  Vec falling;
};

inline EffectInput load_input(const EffectPairs<Real>& p, Index i, Index k, Mask mask) {
  const Real* a = p.a + i + 3 * k * p.a_stride;
  return {load(a, mask), load(a + p.a_stride, mask), load(a + 2 * p.a_stride, mask)};
}

// Sets r to the distances from a's rows to one row of b, and returns exp(-r). `b` points to that
// row's scaled value u.
__attribute__((always_inline)) inline Vec decay_to(const EffectInput& a, const Real* b,
                                                   Index stride, Vec& r) {
  r = magnitude(a.u - splat(b[0]));
  const Vec up = a.rising * splat(b[2 * stride]);
  const Vec down = a.falling * splat(b[stride]);
  return up < down ? up : down;
}

inline void main_effects(const EffectPairs<Real>& p, double* out, Index stride) {
  constexpr int kCols = 4;
  for (Index j = 0; j < p.b_rows; j += kCols) {
    const Index cols = p.b_rows - j;
    for (Index i = first_row(j, p.lower); i < p.a_rows; i += kWidth) {
      const Mask mask = first_lanes(p.a_rows - i);
      Vec sum[kCols] = {};
      for (Index k = 0; k < p.inputs; ++k) {
        const EffectInput a = load_input(p, i, k, mask);
        const Real* b = p.b + j + 3 * k * p.b_stride;
        const Real* c = p.c + 3 * k;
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

template <bool kSlopes>
void contract_effect(const EffectPairs<Real>& p, Index k, const Real* w, Index stride,
                     double* moments, PointSlopes slopes) {
  const Real* b = p.b + 3 * k * p.b_stride;
  const Real* c = p.c + 3 * k;
  Vec sum[4] = {};
  for (Index i = 0; i < p.a_rows; i += kWidth) {
    const Mask mask = first_lanes(p.a_rows - i);
    const Index cols = p.lower ? lesser(p.b_rows, lower_columns(i)) : p.b_rows;
    const EffectInput a = load_input(p, i, k, mask);
    Vec by_point = {};
    for (Index j = 0; j < cols; ++j) {
      Vec r;
      const Vec zeroth = decay_to(a, b + j, p.b_stride, r) * load(w + i + j * stride, mask);
      const Vec first = zeroth * r;
      const Vec second = first * r;
      sum[0] += zeroth;
      sum[1] += first;
      sum[2] += second;
      sum[3] = mul_add(second, r, sum[3]);
      if (!kSlopes) continue;
      // The cusp at distance zero has no slope; zero is the mean of its two sides.
      const Vec slope = (c[1] - c[0]) * zeroth + (2 * c[2] - c[1]) * first - c[2] * second;
      by_point += (a.u > splat(b[j]) ? slope : Vec{}) - (a.u < splat(b[j]) ? slope : Vec{});
    }
    if (kSlopes) store(slopes.data + i + k * slopes.stride, by_point, mask);
  }
  LEANGP_UNROLL for (int e = 0; e < 4; ++e) moments[4 * k + e] += total(sum[e]);
}

inline void contract_effects(const EffectPairs<Real>& p, const Real* w, Index stride,
                             double* moments, PointSlopes slopes) {
  for (Index k = 0; k < p.inputs; ++k) {
    slopes.data == nullptr ? contract_effect<false>(p, k, w, stride, moments, slopes)
                           : contract_effect<true>(p, k, w, stride, moments, slopes);
  }
}
