// Kernel matrices and dense algebra by the core's routines, which R code calls in place of the
// BLAS.
#include <string>

#include "conversions.h"
#include "kernels/matrices.h"
#include "linalg/cholesky.h"
#include "linalg/product.h"
#include "support/errors.h"

using namespace leangp;

// Caps the instruction set and returns the one now in use.
// [[Rcpp::export(rng = false)]]
std::string core_instruction_set(const std::string& cap) {
  simd::cap_instruction_set(cap.c_str());
  return simd::primitives().name;
}

// [[Rcpp::export(rng = false)]]
SEXP core_kernel_matrix(SEXP kernel, SEXP a, SEXP b, int threads) {
  const ConstSpan left = as_matrix(a);
  const ConstSpan right = as_matrix(b);
  require(left.cols() == right.cols(), "the points have different inputs");
  const auto covariance = as_kernel(kernel, left.cols());
  Rcpp::NumericMatrix out = Rcpp::no_init(Rf_nrows(a), Rf_nrows(b));
  Span result = span_of(out);
  run_core(*covariance, threads, [&] { kernel_matrix(*covariance, left, right, result); });
  return out;
}

// [[Rcpp::export(rng = false)]]
SEXP core_product(SEXP a, SEXP b, bool transpose_a, bool transpose_b, int threads) {
  const Operand left = transpose_a ? transposed(as_matrix(a)) : full(as_matrix(a));
  const Operand right = transpose_b ? transposed(as_matrix(b)) : full(as_matrix(b));
  Rcpp::NumericMatrix out =
      Rcpp::no_init(static_cast<int>(left.rows), static_cast<int>(right.cols));
  Span result = span_of(out);
  run_core(threads, [&] { multiply(result, left, right); });
  return out;
}

// The lower Cholesky factor, or NULL if the matrix is not positive definite.
// [[Rcpp::export(rng = false)]]
SEXP core_cholesky(SEXP matrix, int threads) {
  const ConstSpan a = as_matrix(matrix);
  require(a.rows() == a.cols(), "the matrix is not square");
  Rcpp::NumericMatrix out = Rcpp::no_init(Rf_nrows(matrix), Rf_nrows(matrix));
  Span result = span_of(out);
  bool factored = false;
  run_core(threads, [&] {
    Scratch scratch;
    Span factor = scratch.matrix(a.rows(), a.cols());
    copy_lower(factor, a);
    factored = try_cholesky(factor);
    copy_lower(result, factor);
    zero_upper(result);
  });
  return factored ? static_cast<SEXP>(out) : R_NilValue;
}
