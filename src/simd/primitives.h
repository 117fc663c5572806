// The few loops that take most of the time, compiled once for each instruction set and chosen at
// run time. They take raw pointers, so that no library code is compiled for a processor the user
// may lack.
#pragma once

#include "support/index.h"

#if defined(__x86_64__) && !defined(LEANGP_NO_AVX)
#define LEANGP_HAS_AVX
#endif

namespace leangp::simd {

enum class Shape { kFull, kLower, kUpper };

// A factor of a product. `rows`, `cols` and `shape` describe it after any transposition. A
// triangular shape only saves work: the zeros must really be there.
struct Operand {
  const double* data;
  Index rows;
  Index cols;
  Index stride;
  bool transposed;
  Shape shape;
};

// c = alpha a b + beta c, within the given rows and columns. The bits of an entry do not depend on
// these limits, so any split over threads gives one result.
struct Product {
  Operand a;
  Operand b;
  double* c;
  Index stride;
  double alpha;
  double beta;
  bool lower_only;  // entries above the diagonal are then left unspecified
  Index row_begin;
  Index row_end;
  Index col_begin;
  Index col_end;
};

constexpr Index kPackDepth = 320;
constexpr Index kPackRows = 192;
constexpr Index kPackCols = 768;
constexpr Index kProductWorkspace = kPackDepth * (kPackRows + kPackCols);

// A lower tile is a block of a symmetric matrix of which only the lower triangle is needed. Its
// column j is computed from the multiple of eight at or before row j.
constexpr Index first_row(Index column, bool lower) { return lower ? column / 8 * 8 : 0; }

// Two tables of points, already divided by their length-scales. The first `continuous` of the
// `inputs` columns are numbers. The rest are a factor's level codes, whose squared differences are
// capped at caps[k], so that any two different levels are equally far apart.
template <class Real>
struct ScaledPairs {
  const Real* a;
  Index a_rows;
  Index a_stride;
  const Real* b;
  Index b_rows;
  Index b_stride;
  Index continuous;
  Index inputs;
  const Real* caps;
  bool lower;
};

// Two tables of points for a sum of kernels of one input each. Every input has three columns: its
// scaled value u, exp(u) and exp(-u), so that exp(-r) with r = |u - u'| is the lesser of two
// products. Input k's kernel is exp(-r) (c[3k] + c[3k + 1] r + c[3k + 2] r^2).
template <class Real>
struct EffectPairs {
  const Real* a;
  Index a_rows;
  Index a_stride;
  const Real* b;
  Index b_rows;
  Index b_stride;
  Index inputs;
  const Real* c;
  bool lower;
};

// Where the derivatives by the coordinates of a's points go. `data` is null if they are not wanted.
struct PointSlopes {
  double* data;
  Index stride;
};

enum class Profile { kSquaredExponential, kMatern12, kMatern32, kMatern52 };

// A Matern 5/2, plus a Matern 1/2 of the distance times `shrink`.
struct TwoMaterns {
  double smooth_variance;
  double rough_variance;
  double shrink;
};

// A correlation as a piecewise polynomial in q = scale * (squared distance). The correlation is 1
// for q up to `least`. Each doubling of q from there is cut into 2^kPieceBits equal pieces. A piece
// holds the coefficients, lowest power first, of a polynomial in the position within it, from -1/2
// to 1/2. The piece that starts at `most` holds zeros.
//
// `scale` is proportional to a shape parameter. The polynomial for the derivative by that
// parameter's logarithm, at fixed q, lies `shape_offset` entries after each piece.
struct Table {
  static constexpr int kPieceBits = 4;
  static constexpr int kTerms = 6;
  static constexpr int kShapeTerms = 4;

  const double* values;
  Index shape_offset;
  double least;
  double most;
  double scale;
};

// m_ij = a_i a_j m_ij + u_i v_j + v_i u_j, and then y = m x, for a symmetric m whose size is a
// multiple of kSymmetricBlock. The entries above the diagonal are used only within the squares on
// it that are one vector wide.
struct SymmetricUpdate {
  Index size;
  Index stride;
  const double* a;
  const double* u;
  const double* v;
  const double* x;
  double* above;  // workspace
};
constexpr Index kSymmetricBlock = 8;

// Each column of a table of floats is followed by at least this many zeros, so that the loops can
// read whole vectors.
constexpr Index kFloatPadding = 16;

// The loops that exist in both precisions. Their arithmetic is in `Real`, and their results are
// doubles.
template <class Real>
struct TileLoops {
  // `workspace` holds kProductWorkspace numbers.
  void (*product)(const Product& product, Real* workspace);

  // out(i, j) = |a_i - b_j|^2
  void (*squared_distances)(const ScaledPairs<Real>& pairs, double* out, Index stride);
  // Adds sum_ij w_ij (a_ik - b_jk)^2 to squares[k], and for the continuous inputs sets
  // slopes(i, k) = sum_j w_ij (a_ik - b_jk).
  void (*contract_distances)(const ScaledPairs<Real>& pairs, const Real* w, Index stride,
                             double* squares, PointSlopes slopes);
  // Turns squared distances into covariances in place. `slope`, unless null, receives their
  // derivatives with respect to the squared distance.
  void (*profile)(Profile profile, double variance, Index size, double* values, double* slope);
  // The same for two Materns. `slopes` receives three arrays, `stride` apart: the derivatives by
  // the squared distance, by the log of the Matern 1/2's sd, and by log(1 / shrink).
  void (*two_materns)(const TwoMaterns& kernel, Index size, double* values, double* slopes,
                      Index stride);

  // out(i, j) = the sum of the inputs' kernels
  void (*main_effects)(const EffectPairs<Real>& pairs, double* out, Index stride);
  // Adds sum_ij w_ij exp(-r) r^e to moments[4k + e], for e up to 3, and sets slopes(i, k) to the
  // derivative of sum_j w_ij out(i, j) by a's u.
  void (*contract_effects)(const EffectPairs<Real>& pairs, const Real* w, Index stride,
                           double* moments, PointSlopes slopes);
};

struct Primitives {
  const char* name;
  TileLoops<double> in_double;
  TileLoops<float> in_single;

  // Rounds `size` doubles to floats, writes zeros up to `padded`, and returns the largest absolute
  // value. `padded` is at least `size + kFloatPadding`.
  double (*narrow)(Index size, const double* from, Index padded, float* to);
  // out = (x - origin) * factor
  void (*standardise)(Index size, const double* x, double origin, double factor, double* out);

  // y += alpha a x, and y = a' x
  void (*add_columns)(Index rows, Index cols, double alpha, const double* a, Index stride,
                      const double* x, double* y);
  void (*dot_columns)(Index rows, Index cols, const double* a, Index stride, const double* x,
                      double* y);
  double (*dot)(Index size, const double* x, const double* y);
  // out = alpha x + beta y, where out may be x or y
  void (*combine)(Index size, double alpha, const double* x, double beta, const double* y,
                  double* out);

  // Factors the top square of a tall panel as L L', and multiplies the rows below by L^-T.
  bool (*factor_panel)(Index rows, Index cols, double* a, Index stride);
  // b = b L^-T
  void (*solve_right)(Index rows, Index cols, const double* l, Index l_stride, double* b,
                      Index b_stride);
  // x = L^-1 x, and x = L^-T x
  void (*solve_forward)(Index size, const double* l, Index stride, double* x);
  void (*solve_backward)(Index size, const double* l, Index stride, double* x);

  // As `profile`, for a kernel read from a table. `slopes` receives two arrays, `stride` apart: the
  // derivatives by the squared distance and by the log of the shape parameter.
  void (*tabulated)(const Table& table, double variance, Index size, double* values, double* slopes,
                    Index stride);
  // Returns the sum of adjoint * value, then multiplies adjoint by slope.
  double (*chain)(Index size, double* adjoint, const double* value, const double* slope);
  void (*exp)(Index size, double* values);
  void (*update_symmetric)(const SymmetricUpdate& step, double* m, double* y);
};

// The best set that the processor has and the cap allows.
const Primitives& primitives();

// Caps the choice at "generic", "avx2" or "avx512"; anything else lifts the cap.
void cap_instruction_set(const char* cap);

}  // namespace leangp::simd
