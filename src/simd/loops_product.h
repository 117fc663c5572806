// The matrix product. A block of a is packed to stay in the second-level cache, a strip of b stays
// in the first, and a tile of c, three vectors by kTileCols, stays in registers.

inline constexpr Index kTileRows = 3 * kWidth;
inline constexpr Index kRead = in_double::kWidth;  // the operands are read as doubles

struct Interval {
  Index begin;
  Index end;
};

// Packs `count` rows, or one vector's worth if that is fewer. Each row is `length` contiguous
// entries, and the rows start `step` apart.
inline void pack_scattered(const double* from, Index step, Index count, Index length,
                           Index strip_rows, Real* to) {
  const double* row[kRead];
  LEANGP_UNROLL for (int r = 0; r < kRead; ++r) row[r] = from + lesser(r, count - 1) * step;
  for (Index k = 0; k < length; ++k) {
    in_double::Vec entries;
    LEANGP_UNROLL for (int r = 0; r < kRead; ++r) entries[r] = row[r][k];
    put(to + k * strip_rows, entries);
  }
}

// Writes kSize entries: up to `count` from `from`, and zeros for the rest.
template <Index kSize>
__attribute__((always_inline)) inline void copy_padded(const double* from, Index count, Real* to) {
  if (count >= kSize) {
    LEANGP_UNROLL for (Index i = 0; i < kSize; i += kRead) put(to + i, in_double::load(from + i));
    return;
  }
  for (Index i = 0; i < kSize; i += kRead) {
    put(to + i, i < count ? in_double::load(from + i, in_double::first_lanes(count - i))
                          : in_double::Vec{});
  }
}

// Copies rows of x, over a range of its columns, into strips of kStrip rows. The last strip is
// padded with values whose products are never stored.
template <Index kStrip>
void pack(const double* x, Index stride, bool transposed, Interval rows, Interval depth,
          Real* out) {
  const Index length = depth.end - depth.begin;
  const Index count = rows.end - rows.begin;
  const Index padded = lesser(round_up(count, kWidth), round_up(count, kStrip));
  if (transposed) {
    for (Index i = 0; i < padded; i += kRead) {
      const Index first = lesser(i, count - 1);
      pack_scattered(x + (rows.begin + first) * stride + depth.begin, stride, count - first, length,
                     kStrip, out + i / kStrip * kStrip * length + i % kStrip);
    }
    return;
  }
  // A few columns at a time, so that both the reads and the writes are runs of whole cache lines.
  constexpr Index kRun = 8;
  for (Index start = 0; start < length; start += kRun) {
    const Index end = lesser(start + kRun, length);
    for (Index i = 0; i < count; i += kStrip) {
      const double* from = x + rows.begin + i + (depth.begin + start) * stride;
      Real* to = out + i * length + start * kStrip;
      for (Index k = start; k < end; ++k, from += stride, to += kStrip) {
        copy_padded<kStrip>(from, count - i, to);
      }
    }
  }
}

// Columns of b, a `stride` apart.
struct Columns {
  const Real* data;
  Index stride;
};

// Doubles are read in place. Floats need a rounded copy.
inline Columns contiguous_columns(const Operand& b, Interval cols, Interval depth, Real* copy) {
  const double* corner = b.data + depth.begin + cols.begin * b.stride;
  if (sizeof(Real) == sizeof(double)) return {reinterpret_cast<const Real*>(corner), b.stride};
  const Index length = depth.end - depth.begin;
  const Index stride = round_up(length, kRead);
  for (Index j = 0; j < cols.end - cols.begin; ++j) {
    for (Index k = 0; k < length; k += kRead) {
      copy_padded<kRead>(corner + j * b.stride + k, length - k, copy + j * stride + k);
    }
  }
  return {copy, stride};
}

struct Tile {
  const Real* a;
  const Real* b;
  Index b_stride;
  Index depth;
  double* c;
  Index c_stride;
  Index rows;
  Index cols;
  double alpha;
  double beta;
};

template <int kVectors>
inline void store_tile(const Tile& tile, const Vec (&sum)[kTileCols][kVectors]) {
  const double alpha = tile.alpha;
  const double beta = tile.beta;
  const Index last = tile.rows - (kVectors - 1) * kWidth;
  const Index cols = tile.cols;
  const Index stride = tile.c_stride;
  double* const c = tile.c;
  LEANGP_UNROLL for (int j = 0; j < kTileCols; ++j) {
    if (j >= cols) continue;
    LEANGP_UNROLL for (int v = 0; v < kVectors; ++v) {
      update(c + j * stride + v * kWidth, v + 1 < kVectors ? kWidth : last, alpha, sum[j][v], beta);
    }
  }
}

// b is packed only when it is transposed: otherwise its columns are already contiguous.
template <int kVectors, bool kPackedB>
void multiply_tile(const Tile& tile) {
  const Real* b[kTileCols];
  Vec sum[kTileCols][kVectors];
  LEANGP_UNROLL for (int j = 0; j < kTileCols; ++j) {
    const Index column = lesser(j, tile.cols - 1);
    b[j] = kPackedB ? tile.b + j : tile.b + column * tile.b_stride;
    LEANGP_UNROLL for (int v = 0; v < kVectors; ++v) sum[j][v] = Vec{};
    LEANGP_UNROLL for (Index i = 0; i < kVectors * kWidth; i += kRead) {
      __builtin_prefetch(tile.c + column * tile.c_stride + i);
    }
  }
  const Real* a = tile.a;
  const Index depth = tile.depth;
  _Pragma("GCC unroll 2") for (Index k = 0; k < depth; ++k, a += kTileRows) {
    Vec left[kVectors];
    LEANGP_UNROLL for (int v = 0; v < kVectors; ++v) left[v] = load(a + v * kWidth);
    LEANGP_UNROLL for (int j = 0; j < kTileCols; ++j) {
      const Vec right = splat(b[j][kPackedB ? k * kTileCols : k]);
      LEANGP_UNROLL for (int v = 0; v < kVectors; ++v) {
        sum[j][v] = mul_add(left[v], right, sum[j][v]);
      }
    }
  }
  store_tile<kVectors>(tile, sum);
}

template <bool kPackedB>
inline void multiply_any_tile(const Tile& tile) {
  if (tile.rows > 2 * kWidth) return multiply_tile<3, kPackedB>(tile);
  if (tile.rows > kWidth) return multiply_tile<2, kPackedB>(tile);
  multiply_tile<1, kPackedB>(tile);
}

// `depth` is a range of the inner dimension: a's columns and b's rows. Returns the part of it where
// neither triangular factor is zero, for these rows and columns of c.
inline Interval nonzero_depth(const Product& p, Interval rows, Interval cols, Interval depth) {
  if (p.a.shape == Shape::kLower) depth.end = lesser(depth.end, rows.end);
  if (p.a.shape == Shape::kUpper) depth.begin = greater(depth.begin, rows.begin);
  if (p.b.shape == Shape::kLower) depth.begin = greater(depth.begin, cols.begin);
  if (p.b.shape == Shape::kUpper) depth.end = lesser(depth.end, cols.end);
  return depth;
}

inline void multiply_block(const Product& p, Interval rows, Interval cols, Interval depth,
                           Real* packed_a, Columns right) {
  const double beta = depth.begin == 0 ? p.beta : 1.0;
  Interval packed = nonzero_depth(p, rows, cols, depth);
  if (packed.end <= packed.begin) {
    if (beta == 1) return;
    packed = {depth.begin, depth.begin};
  }
  pack<kTileRows>(p.a.data, p.a.stride, p.a.transposed, rows, packed, packed_a);
  for (Index j = cols.begin; j < cols.end; j += kTileCols) {
    const Index width = lesser(kTileCols, cols.end - j);
    for (Index i = rows.begin; i < rows.end; i += kTileRows) {
      const Index end = lesser(i + kTileRows, rows.end);
      if (p.lower_only && end <= j) continue;
      const Index skip = p.lower_only ? greater(j - i, 0) / kWidth * kWidth : 0;
      Interval used = nonzero_depth(p, {i + skip, end}, {j, j + width}, packed);
      if (used.end <= used.begin) {
        if (beta == 1) continue;
        used = {packed.begin, packed.begin};
      }
      const Real* a = packed_a + (i - rows.begin) * (packed.end - packed.begin) +
                      (used.begin - packed.begin) * kTileRows + skip;
      const Real* b = right.data + (j - cols.begin) * right.stride +
                      (used.begin - depth.begin) * (p.b.transposed ? kTileCols : 1);
      const Tile tile{a,
                      b,
                      right.stride,
                      used.end - used.begin,
                      p.c + i + skip + j * p.stride,
                      p.stride,
                      end - i - skip,
                      width,
                      p.alpha,
                      beta};
      p.b.transposed ? multiply_any_tile<true>(tile) : multiply_any_tile<false>(tile);
    }
  }
}

// The step that cuts `size` into the fewest near-equal pieces of at most `most`.
constexpr Index even_step(Index size, Index most, Index unit) {
  return size <= most ? most : round_up(ceil_div(size, ceil_div(size, most)), unit);
}

inline void product(const Product& p, Real* workspace) {
  Real* packed_b = workspace + kPackDepth * kPackRows;
  const Index depth_step = even_step(p.a.cols, kPackDepth, 8);
  const Index col_step = even_step(p.col_end - p.col_begin, kPackCols, 24);
  for (Index j = p.col_begin; j < p.col_end; j += col_step) {
    const Interval cols{j, lesser(j + col_step, p.col_end)};
    const Index top = p.lower_only ? greater(p.row_begin, j) : p.row_begin;
    const Index row_step = even_step(p.row_end - top, kPackRows, kTileRows);
    for (Index k = 0; k == 0 || k < p.a.cols; k += depth_step) {
      const Interval depth{k, lesser(k + depth_step, p.a.cols)};
      const Interval used = nonzero_depth(p, {top, p.row_end}, cols, depth);
      if (k > 0 && used.end <= used.begin) continue;
      Columns right{packed_b, depth.end - depth.begin};
      if (p.b.transposed) {
        pack<kTileCols>(p.b.data, p.b.stride, false, cols, depth, packed_b);
      } else {
        right = contiguous_columns(p.b, cols, depth, packed_b);
      }
      for (Index i = top; i < p.row_end; i += row_step) {
        multiply_block(p, {i, lesser(i + row_step, p.row_end)}, cols, depth, workspace, right);
      }
    }
  }
}
