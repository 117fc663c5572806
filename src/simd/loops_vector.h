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

// Columns go in pairs, which share their loads.
inline void update_symmetric(const SymmetricUpdate& step, double* m, double* y) {
  const Index size = step.size;
  const double* a = step.a;
  const double* u = step.u;
  const double* v = step.v;
  const double* x = step.x;
  for (Index i = 0; i < size; ++i) y[i] = 0;
  for (Index top = 0; top < size; top += kWidth) {
    for (Index j = top; j < top + kWidth; j += 2) {
      double* left = m + j * step.stride;
      double* right = left + step.stride;
      Vec dots[2] = {};
      for (Index i = top; i < size; i += kWidth) {
        const Vec a_i = load(a + i);
        const Vec u_i = load(u + i);
        const Vec v_i = load(v + i);
        const Vec first =
            mul_add(a_i * a[j], load(left + i), mul_add(u_i, splat(v[j]), v_i * u[j]));
        const Vec second =
            mul_add(a_i * a[j + 1], load(right + i), mul_add(u_i, splat(v[j + 1]), v_i * u[j + 1]));
        store(left + i, first);
        store(right + i, second);
        store(y + i, mul_add(first, splat(x[j]), mul_add(second, splat(x[j + 1]), load(y + i))));
        if (i == top) continue;
        dots[0] = mul_add(first, load(x + i), dots[0]);
        dots[1] = mul_add(second, load(x + i), dots[1]);
      }
      step.above[j] = total(dots[0]);
      step.above[j + 1] = total(dots[1]);
    }
  }
  for (Index i = 0; i < size; i += kWidth) store(y + i, load(y + i) + load(step.above + i));
}
