// The matrix product. A block of a is packed to stay in the second-level cache, a strip of b stays
// in the first, and a tile of c, three vectors by kTileCols, stays in registers.
#pragma once

inline constexpr Index kTileRows = 3 * kWidth;

struct Interval {
  Index begin;
  Index end;
};

// Copies rows of x, over a range of its columns, into strips of kStrip rows padded with zeros.
template <Index kStrip>
void pack(const double* x, Index stride, bool transposed, Interval rows, Interval depth,
          double* out) {
  const Index length = depth.end - depth.begin;
  const Index whole = transposed ? 0 : (rows.end - rows.begin) / kStrip * kStrip;
  for (Index k = 0; whole > 0 && k < length; ++k) {
    const double* column = x + rows.begin + (depth.begin + k) * stride;
    for (Index i = 0; i < whole; i += kStrip) {
      LEANGP_UNROLL for (Index v = 0; v < kStrip; v += kWidth) {
        store(out + i * length + k * kStrip + v, load(column + i + v));
      }
    }
  }
  const Index row_step = transposed ? stride : 1;
  const Index depth_step = transposed ? 1 : stride;
  for (Index i = whole; rows.begin + i < rows.end; i += kStrip) {
    const Index count = lesser(kStrip, rows.end - rows.begin - i);
    for (Index k = 0; k < length; ++k) {
      const double* from = x + (rows.begin + i) * row_step + (depth.begin + k) * depth_step;
      double* to = out + i * length + k * kStrip;
      LEANGP_UNROLL for (Index v = 0; v < kStrip; v += kWidth) store(to + v, Vec{});
      for (Index r = 0; r < count; ++r) to[r] = from[r * row_step];
    }
  }
}

struct Tile {
  const double* a;
  const double* b;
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
  const Vec alpha = splat(tile.alpha);
  const double beta = tile.beta;
  const bool whole = tile.rows == kVectors * kWidth;
  const Mask mask = first_lanes(tile.rows - (kVectors - 1) * kWidth);
  const Index cols = tile.cols;
  const Index stride = tile.c_stride;
  double* const c = tile.c;
  LEANGP_UNROLL for (int j = 0; j < kTileCols; ++j) {
    if (j >= cols) continue;
    LEANGP_UNROLL for (int v = 0; v < kVectors; ++v) {
      double* to = c + j * stride + v * kWidth;
      if (whole || v + 1 < kVectors) {
        store(to, mul_add(alpha, sum[j][v], beta == 0 ? Vec{} : beta * load(to)));
      } else {
        store(to, mul_add(alpha, sum[j][v], beta == 0 ? Vec{} : beta * load(to, mask)), mask);
      }
    }
  }
}

// b is packed only when it is transposed: otherwise its columns are already contiguous.
template <int kVectors, bool kPackedB>
void multiply_tile(const Tile& tile) {
  const double* b[kTileCols];
  Vec sum[kTileCols][kVectors];
  LEANGP_UNROLL for (int j = 0; j < kTileCols; ++j) {
    const Index column = lesser(j, tile.cols - 1);
    b[j] = kPackedB ? tile.b + j : tile.b + column * tile.b_stride;
    LEANGP_UNROLL for (int v = 0; v < kVectors; ++v) {
      sum[j][v] = Vec{};
      __builtin_prefetch(tile.c + column * tile.c_stride + v * kWidth);
    }
  }
  const double* a = tile.a;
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

// The part of `depth` where neither triangular factor is zero, for these rows and columns of c.
inline Interval nonzero_depth(const Product& p, Interval rows, Interval cols, Interval depth) {
  if (p.a.shape == Shape::kLower) depth.end = lesser(depth.end, rows.end);
  if (p.a.shape == Shape::kUpper) depth.begin = greater(depth.begin, rows.begin);
  if (p.b.shape == Shape::kLower) depth.begin = greater(depth.begin, cols.begin);
  if (p.b.shape == Shape::kUpper) depth.end = lesser(depth.end, cols.end);
  return depth;
}

inline void multiply_block(const Product& p, Interval rows, Interval cols, Interval depth,
                           double* packed_a, const double* packed_b) {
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
      const double* a = packed_a + (i - rows.begin) * (packed.end - packed.begin) +
                        (used.begin - packed.begin) * kTileRows + skip;
      const double* b = p.b.transposed ? packed_b + (j - cols.begin) * (depth.end - depth.begin) +
                                             (used.begin - depth.begin) * kTileCols
                                       : p.b.data + used.begin + j * p.b.stride;
      const Tile tile{a,
                      b,
                      p.b.stride,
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

inline void product(const Product& p, double* workspace) {
  double* packed_b = workspace + kPackDepth * kPackRows;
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
      if (p.b.transposed) pack<kTileCols>(p.b.data, p.b.stride, false, cols, depth, packed_b);
      for (Index i = top; i < p.row_end; i += row_step) {
        multiply_block(p, {i, lesser(i + row_step, p.row_end)}, cols, depth, workspace, packed_b);
      }
    }
  }
}
