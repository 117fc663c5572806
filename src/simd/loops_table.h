// A kernel's profile read from a table of polynomials.
#pragma once

// Each lane's coefficient of one power. Plain loads are as fast as the processors' gathers.
__attribute__((always_inline)) inline Vec coefficients(const double* const* pieces, Index at) {
  Vec out;
  LEANGP_UNROLL for (int lane = 0; lane < kWidth; ++lane) out[lane] = pieces[lane][at];
  return out;
}

// Returns the value, and sets its derivatives by the squared distance and by the log of the shape
// parameter.
template <bool kSlope>
__attribute__((always_inline)) inline Vec table_at(const Table& table, Vec distance2,
                                                   double variance, Vec& slope, Vec& by_shape) {
  constexpr int kShift = 52 - Table::kPieceBits;
  constexpr unsigned long long kOne = 1023ULL << 52;
  const Vec raw = table.scale * distance2;
  const Vec q = capped(raw > splat(table.least) ? raw : splat(table.least), table.most);
  const Bits bits = reinterpret_cast<Bits>(q);
  const Bits piece = (bits - reinterpret_cast<Bits>(splat(table.least))) >> kShift;
  const Vec t = reinterpret_cast<Vec>((bits << (64 - kShift) >> 12) | kOne) - 1.5;
  const double* pieces[kWidth];
  LEANGP_UNROLL for (int lane = 0; lane < kWidth; ++lane) {
    pieces[lane] = table.values + piece[lane] * Table::kTerms;
  }
  Vec value = coefficients(pieces, Table::kTerms - 1);
  Vec by_t = {};
  LEANGP_UNROLL for (int power = Table::kTerms - 2; power >= 0; --power) {
    if (kSlope) by_t = mul_add(by_t, t, value);
    value = mul_add(value, t, coefficients(pieces, power));
  }
  const auto apart = raw > splat(table.least);
  if (kSlope) {
    Vec other = {};
    LEANGP_UNROLL for (int power = Table::kShapeTerms - 1; power >= 0; --power) {
      other = mul_add(other, t, coefficients(pieces, table.shape_offset + power));
    }
    const Vec inverse_octave = reinterpret_cast<Vec>(2 * kOne - (bits >> 52 << 52));
    const Vec by_q = by_t * inverse_octave * (variance * (1 << Table::kPieceBits));
    slope = apart ? table.scale * by_q : Vec{};
    by_shape = apart ? mul_add(q, by_q, variance * other) : Vec{};
  }
  return apart ? variance * value : splat(variance);
}

template <bool kSlope>
void table_loop(const Table& table, double variance, Index size, double* values, double* slopes,
                Index stride) {
  Vec slope;
  Vec by_shape;
  for (Index i = 0; i < size; i += kWidth) {
    const Mask mask = first_lanes(size - i);
    store(values + i, table_at<kSlope>(table, load(values + i, mask), variance, slope, by_shape),
          mask);
    if (!kSlope) continue;
    store(slopes + i, slope, mask);
    store(slopes + stride + i, by_shape, mask);
  }
}

inline void tabulated(const Table& table, double variance, Index size, double* values,
                      double* slopes, Index stride) {
  slopes == nullptr ? table_loop<false>(table, variance, size, values, slopes, stride)
                    : table_loop<true>(table, variance, size, values, slopes, stride);
}
