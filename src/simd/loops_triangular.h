// Cholesky factors and triangular solves of small matrices, left-looking, four columns at a time.
#pragma once

inline constexpr int kPanel = 4;

// c -= a b' for kVectors vectors of rows, the last one masked, and up to kPanel columns.
template <int kVectors>
inline void subtract_tile(Mask mask, Index cols, Index depth, const double* a, Index a_stride,
                          const double* b, Index b_stride, double* c) {
  Vec sum[kPanel][kVectors];
  Index column[kPanel];
  LEANGP_UNROLL for (int j = 0; j < kPanel; ++j) {
    column[j] = lesser(j, cols - 1);
    LEANGP_UNROLL for (int v = 0; v < kVectors; ++v) sum[j][v] = Vec{};
  }
  for (Index k = 0; k < depth; ++k, a += a_stride, b += b_stride) {
    Vec left[kVectors];
    LEANGP_UNROLL for (int v = 0; v < kVectors; ++v) {
      left[v] = v + 1 < kVectors ? load(a + v * kWidth) : load(a + v * kWidth, mask);
    }
    LEANGP_UNROLL for (int j = 0; j < kPanel; ++j) {
      const Vec right = splat(b[column[j]]);
      LEANGP_UNROLL for (int v = 0; v < kVectors; ++v) {
        sum[j][v] = mul_add(left[v], right, sum[j][v]);
      }
    }
  }
  LEANGP_UNROLL for (int j = 0; j < kPanel; ++j) {
    if (j >= cols) continue;
    LEANGP_UNROLL for (int v = 0; v < kVectors; ++v) {
      double* to = c + j * a_stride + v * kWidth;
      if (v + 1 < kVectors) {
        store(to, load(to) - sum[j][v]);
      } else {
        store(to, load(to, mask) - sum[j][v], mask);
      }
    }
  }
}

// The left-looking update c -= e b', where e is the first `depth` columns of a, and c is the `cols`
// columns that follow them.
inline void subtract_earlier(Index rows, Index cols, Index depth, double* a, Index a_stride,
                             const double* b, Index b_stride) {
  constexpr int kMost = kWidth == 8 ? 4 : 2;  // the most vectors of rows that fit in registers
  for (Index i = 0; depth > 0 && i < rows; i += kMost * kWidth) {
    const Index vectors = lesser(kMost, ceil_div(rows - i, kWidth));
    const Mask mask = first_lanes(rows - i - (vectors - 1) * kWidth);
    double* c = a + i + depth * a_stride;
    if (vectors == kMost) {
      subtract_tile<kMost>(mask, cols, depth, a + i, a_stride, b, b_stride, c);
    } else if (vectors == 1) {
      subtract_tile<1>(mask, cols, depth, a + i, a_stride, b, b_stride, c);
    } else if (vectors == 2) {
      subtract_tile<2>(mask, cols, depth, a + i, a_stride, b, b_stride, c);
    } else {
      subtract_tile<3>(mask, cols, depth, a + i, a_stride, b, b_stride, c);
    }
  }
}

// b = b L^-T for up to kPanel columns, given the reciprocals of L's diagonal.
inline void divide_panel(Index rows, Index cols, const double* l, Index l_stride,
                         const double* reciprocal, double* b, Index b_stride) {
  for (Index i = 0; i < rows; i += kWidth) {
    const Mask mask = first_lanes(rows - i);
    Vec solved[kPanel] = {};
    LEANGP_UNROLL for (int j = 0; j < kPanel; ++j) {
      if (j >= cols) continue;
      Vec rest = load(b + i + j * b_stride, mask);
      LEANGP_UNROLL for (int k = 0; k < j; ++k) {
        rest = mul_add(splat(-l[j + k * l_stride]), solved[k], rest);
      }
      solved[j] = rest * reciprocal[j];
      store(b + i + j * b_stride, solved[j], mask);
    }
  }
}

inline bool factor_corner(Index size, double* a, Index stride, double* reciprocal) {
  LEANGP_UNROLL for (int j = 0; j < kPanel; ++j) {
    LEANGP_UNROLL for (int i = j; i < kPanel; ++i) {
      if (i >= size) continue;
      double rest = a[i + j * stride];
      LEANGP_UNROLL for (int k = 0; k < j; ++k) rest -= a[i + k * stride] * a[j + k * stride];
      if (i > j) {
        a[i + j * stride] = rest * reciprocal[j];
      } else if (rest > 0) {
        a[j + j * stride] = __builtin_sqrt(rest);
        reciprocal[j] = 1 / a[j + j * stride];
      } else {
        return false;
      }
    }
  }
  return true;
}

inline bool factor_panel(Index rows, Index cols, double* a, Index stride) {
  for (Index j = 0; j < cols; j += kPanel) {
    const Index width = lesser(kPanel, cols - j);
    double* corner = a + j + j * stride;
    double reciprocal[kPanel] = {};
    subtract_earlier(rows - j, width, j, a + j, stride, a + j, stride);
    if (!factor_corner(width, corner, stride, reciprocal)) return false;
    divide_panel(rows - j - width, width, corner, stride, reciprocal, corner + width, stride);
  }
  return true;
}

inline void solve_right(Index rows, Index cols, const double* l, Index l_stride, double* b,
                        Index b_stride) {
  constexpr Index kCachedRows = 64;
  for (Index i = 0; i < rows; i += kCachedRows) {
    const Index height = lesser(kCachedRows, rows - i);
    for (Index j = 0; j < cols; j += kPanel) {
      const Index width = lesser(kPanel, cols - j);
      const double* corner = l + j + j * l_stride;
      double reciprocal[kPanel] = {};
      for (Index k = 0; k < width; ++k) reciprocal[k] = 1 / corner[k + k * l_stride];
      subtract_earlier(height, width, j, b + i, b_stride, l + j, l_stride);
      divide_panel(height, width, corner, l_stride, reciprocal, b + i + j * b_stride, b_stride);
    }
  }
}

// Multiplying by a reciprocal takes the slow division off the chain of dependent steps.
inline void solve_forward(Index size, const double* l, Index stride, double* x) {
  for (Index j = 0; j < size; j += kPanel) {
    const Index end = lesser(j + kPanel, size);
    for (Index i = j; i < end; ++i) {
      double rest = x[i];
      for (Index k = j; k < i; ++k) rest -= l[i + k * stride] * x[k];
      x[i] = rest * (1 / l[i + i * stride]);
    }
    add_columns(size - end, end - j, -1.0, l + end + j * stride, stride, x + j, x + end);
  }
}

inline void solve_backward(Index size, const double* l, Index stride, double* x) {
  for (Index end = size; end > 0; end -= kPanel) {
    const Index j = greater(end - kPanel, 0);
    double known[kPanel] = {};
    dot_columns(size - end, end - j, l + end + j * stride, stride, x + end, known);
    for (Index i = end - 1; i >= j; --i) {
      double rest = x[i] - known[i - j];
      for (Index k = end - 1; k > i; --k) rest -= l[k + i * stride] * x[k];
      x[i] = rest * (1 / l[i + i * stride]);
    }
  }
}
