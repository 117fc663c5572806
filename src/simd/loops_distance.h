// Squared distances and their gradient. Both take differences directly: expanding the square into
// a matrix product loses the digits that tell near neighbours apart.

// kVectors vectors of a's rows from i, the last one masked, against up to four of b's rows from j.
template <int kVectors>
inline void distance_tile(const ScaledPairs<Real>& p, Index i, Index j, double* out, Index stride) {
  constexpr int kCols = 4;
  const Mask mask = first_lanes(p.a_rows - i - (kVectors - 1) * kWidth);
  const bool whole = i + kVectors * kWidth <= p.a_rows;
  const Index cols = p.b_rows - j;
  Index column[kCols];
  Vec sum[kCols][kVectors];
  LEANGP_UNROLL for (int c = 0; c < kCols; ++c) {
    column[c] = lesser(c, cols - 1);
    LEANGP_UNROLL for (int v = 0; v < kVectors; ++v) sum[c][v] = Vec{};
  }
  const Real* a = p.a + i;
  const Real* b = p.b + j;
  for (Index k = 0; k < p.inputs; ++k, a += p.a_stride, b += p.b_stride) {
    Vec left[kVectors];
    LEANGP_UNROLL for (int v = 0; v < kVectors; ++v) {
      left[v] = v + 1 < kVectors ? load(a + v * kWidth) : load(a + v * kWidth, mask);
    }
    if (k < p.continuous) {
      LEANGP_UNROLL for (int c = 0; c < kCols; ++c) {
        LEANGP_UNROLL for (int v = 0; v < kVectors; ++v) {
          const Vec delta = left[v] - splat(b[column[c]]);
          sum[c][v] = mul_add(delta, delta, sum[c][v]);
        }
      }
    } else {
      LEANGP_UNROLL for (int c = 0; c < kCols; ++c) {
        LEANGP_UNROLL for (int v = 0; v < kVectors; ++v) {
          const Vec delta = left[v] - splat(b[column[c]]);
          sum[c][v] += capped(delta * delta, p.caps[k]);
        }
      }
    }
  }
  LEANGP_UNROLL for (int c = 0; c < kCols; ++c) {
    if (c >= cols) continue;
    LEANGP_UNROLL for (int v = 0; v < kVectors; ++v) {
      double* to = out + i + v * kWidth + (j + c) * stride;
      whole || v + 1 < kVectors ? store(to, sum[c][v]) : store(to, sum[c][v], mask);
    }
  }
}

inline void squared_distances(const ScaledPairs<Real>& p, double* out, Index stride) {
  for (Index j = 0; j < p.b_rows; j += 4) {
    Index i = first_row(j, p.lower);
    for (; i + kWidth < p.a_rows; i += 2 * kWidth) distance_tile<2>(p, i, j, out, stride);
    if (i < p.a_rows) distance_tile<1>(p, i, j, out, stride);
  }
}

// One vector of a's rows against all of b's, for kInputs inputs from k.
template <int kInputs, bool kCapped, bool kSlopes>
inline void contract_strip(const ScaledPairs<Real>& p, Index i, Index k, const Real* w,
                           Index stride, double* squares, PointSlopes slopes) {
  const Mask mask = first_lanes(p.a_rows - i);
  const Index cols = p.lower ? lesser(p.b_rows, lower_columns(i)) : p.b_rows;
  Vec left[kInputs];
  Vec square[kInputs];
  Vec slope[kInputs];
  const Real* right[kInputs];
  LEANGP_UNROLL for (int c = 0; c < kInputs; ++c) {
    left[c] = load(p.a + i + (k + c) * p.a_stride, mask);
    right[c] = p.b + (k + c) * p.b_stride;
    square[c] = slope[c] = Vec{};
  }
  for (Index j = 0; j < cols; ++j) {
    const Vec weight = load(w + i + j * stride, mask);
    LEANGP_UNROLL for (int c = 0; c < kInputs; ++c) {
      const Vec delta = left[c] - splat(right[c][j]);
      if (kCapped) {
        square[c] = mul_add(weight, capped(delta * delta, p.caps[k + c]), square[c]);
      } else {
        const Vec weighted = weight * delta;
        square[c] = mul_add(weighted, delta, square[c]);
        if (kSlopes) slope[c] += weighted;
      }
    }
  }
  LEANGP_UNROLL for (int c = 0; c < kInputs; ++c) {
    squares[k + c] += total(square[c]);
    if (kSlopes) store(slopes.data + i + (k + c) * slopes.stride, slope[c], mask);
  }
}

template <bool kSlopes>
void contract_rows(const ScaledPairs<Real>& p, const Real* w, Index stride, double* squares,
                   PointSlopes slopes) {
  for (Index i = 0; i < p.a_rows; i += kWidth) {
    Index k = 0;
    for (; k + 4 <= p.continuous; k += 4) {
      contract_strip<4, false, kSlopes>(p, i, k, w, stride, squares, slopes);
    }
    for (; k + 2 <= p.continuous; k += 2) {
      contract_strip<2, false, kSlopes>(p, i, k, w, stride, squares, slopes);
    }
    if (k < p.continuous) contract_strip<1, false, kSlopes>(p, i, k++, w, stride, squares, slopes);
    for (; k < p.inputs; ++k) contract_strip<1, true, false>(p, i, k, w, stride, squares, slopes);
  }
}

inline void contract_distances(const ScaledPairs<Real>& p, const Real* w, Index stride,
                               double* squares, PointSlopes slopes) {
  slopes.data == nullptr ? contract_rows<false>(p, w, stride, squares, slopes)
                         : contract_rows<true>(p, w, stride, squares, slopes);
}
