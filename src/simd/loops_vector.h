// Dot products, linear combinations and matrix-vector products.
#pragma once

inline double dot(Index size, const double* x, const double* y) {
  Vec even = {};
  Vec odd = {};
  Index i = 0;
  for (; i + 2 * kWidth <= size; i += 2 * kWidth) {
    even = mul_add(load(x + i), load(y + i), even);
    odd = mul_add(load(x + i + kWidth), load(y + i + kWidth), odd);
  }
  for (; i < size; i += kWidth) {
    const Mask mask = first_lanes(size - i);
    even = mul_add(load(x + i, mask), load(y + i, mask), even);
  }
  return total(even + odd);
}

inline void combine(Index size, double alpha, const double* x, double beta, const double* y,
                    double* out) {
  Index i = 0;
  for (; i + kWidth <= size; i += kWidth) {
    store(out + i, mul_add(splat(alpha), load(x + i), beta * load(y + i)));
  }
  if (i < size) {
    const Mask mask = first_lanes(size - i);
    store(out + i, mul_add(splat(alpha), load(x + i, mask), beta * load(y + i, mask)), mask);
  }
}

inline void standardise(Index size, const double* x, double origin, double factor, double* out) {
  Index i = 0;
  for (; i + kWidth <= size; i += kWidth) store(out + i, (load(x + i) - origin) * factor);
  if (i < size) {
    const Mask mask = first_lanes(size - i);
    store(out + i, (load(x + i, mask) - origin) * factor, mask);
  }
}

inline void exponentiate(Index size, double* values) {
  for (Index i = 0; i < size; i += kWidth) {
    const Mask mask = first_lanes(size - i);
    store(values + i, exponential(load(values + i, mask)), mask);
  }
}

inline double chain(Index size, double* adjoint, const double* value, const double* slope) {
  const double sum = dot(size, adjoint, value);
  Index i = 0;
  for (; i + kWidth <= size; i += kWidth) store(adjoint + i, load(adjoint + i) * load(slope + i));
  if (i < size) {
    const Mask mask = first_lanes(size - i);
    store(adjoint + i, load(adjoint + i, mask) * load(slope + i, mask), mask);
  }
  return sum;
}

template <int kCols>
inline void add_some_columns(Index rows, double alpha, const double* a, Index stride,
                             const double* x, double* y) {
  Vec weight[kCols];
  LEANGP_UNROLL for (int j = 0; j < kCols; ++j) weight[j] = splat(alpha * x[j]);
  Index i = 0;
  for (; i + kWidth <= rows; i += kWidth) {
    Vec sum = load(y + i);
    LEANGP_UNROLL for (int j = 0; j < kCols; ++j) {
      sum = mul_add(weight[j], load(a + i + j * stride), sum);
    }
    store(y + i, sum);
  }
  if (i < rows) {
    const Mask mask = first_lanes(rows - i);
    Vec sum = load(y + i, mask);
    LEANGP_UNROLL for (int j = 0; j < kCols; ++j) {
      sum = mul_add(weight[j], load(a + i + j * stride, mask), sum);
    }
    store(y + i, sum, mask);
  }
}

inline void add_columns(Index rows, Index cols, double alpha, const double* a, Index stride,
                        const double* x, double* y) {
  Index j = 0;
  for (; j + 4 <= cols; j += 4) add_some_columns<4>(rows, alpha, a + j * stride, stride, x + j, y);
  for (; j < cols; ++j) add_some_columns<1>(rows, alpha, a + j * stride, stride, x + j, y);
}

inline void dot_columns(Index rows, Index cols, const double* a, Index stride, const double* x,
                        double* y) {
  for (Index j = 0; j < cols; ++j) y[j] = dot(rows, a + j * stride, x);
}

inline void rescale_symmetric(Index size, const double* a, const double* u, const double* v,
                              double* m) {
  for (Index j = 0; j < size; ++j, m += size) {
    const Vec a_j = splat(a[j]);
    const Vec u_j = splat(u[j]);
    const Vec v_j = splat(v[j]);
    Index i = 0;
    for (; i + kWidth <= size; i += kWidth) {
      const Vec added = mul_add(load(u + i), v_j, load(v + i) * u_j);
      store(m + i, mul_add(load(a + i) * a_j, load(m + i), added));
    }
    for (; i < size; ++i) m[i] = a[i] * a[j] * m[i] + (u[i] * v[j] + v[i] * u[j]);
  }
}
