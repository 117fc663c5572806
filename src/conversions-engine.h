// Readers for the engine's arguments, shared by its bindings. See R/model.R for their fields.
#pragma once

#include <string>

#include "conversions.h"
#include "engine/conditional.h"
#include "support/errors.h"

namespace leangp {

inline std::string as_word(SEXP value) {
  require(TYPEOF(value) == STRSXP && Rf_xlength(value) == 1, "a name is missing");
  return CHAR(STRING_ELT(value, 0));
}

inline ConstSpan as_matrix(SEXP value, Index rows, Index cols) {
  const ConstSpan matrix = as_matrix(value);
  require((rows < 0 || matrix.rows() == rows) && (cols < 0 || matrix.cols() == cols),
          "a matrix has the wrong size");
  return matrix;
}

inline ConstVectorSpan as_vector(SEXP value, Index size) {
  const ConstVectorSpan vector = as_vector(value);
  require(vector.size() == size, "a vector has the wrong length");
  return vector;
}

inline int as_index(SEXP value, Index limit) {
  require(Rf_xlength(value) == 1, "an index is missing");
  return as_indices(value, limit)[0];
}

inline Sums as_sums(SEXP list, Index q) {
  Sums sums(q);
  sums.gram.entries() = as_matrix(field(list, "gram"), q, q);
  sums.log_det = as_number(field(list, "log_det"));
  sums.prior_trace = as_number(field(list, "prior_trace"));
  sums.rows = as_number(field(list, "rows"));
  return sums;
}

// Fills the upper triangle of the sums.
inline SEXP to_r(Sums& sums) {
  mirror_lower(sums.gram);
  return Record()
      .add("gram", Matrix(sums.gram))
      .add("log_det", sums.log_det)
      .add("prior_trace", sums.prior_trace)
      .add("rows", sums.rows)
      .list();
}

// Leaves the basis's whitener empty: see with_whitener().
inline Model as_model(SEXP list) {
  const ConstSpan x = as_matrix(field(list, "x"));
  const ConstSpan targets = as_matrix(field(list, "targets"), x.rows(), -1);
  SEXP weights = field(list, "weights");
  const double noise_sd = as_number(field(list, "noise_sd"));
  require(targets.cols() > 0, "the response is missing");
  return {x,
          targets,
          as_vector(weights, weights == R_NilValue ? 0 : x.rows()),
          noise_sd * noise_sd,
          as_kernel(field(list, "kernel"), x.cols()),
          {as_matrix(field(list, "inducing"), -1, x.cols()), {}, 0},
          Rf_asLogical(field(list, "restricted")) == 1,
          Rf_asLogical(field(list, "single")) == 1};
}

inline Model with_whitener(SEXP model, SEXP whitener) {
  Model parts = as_model(model);
  parts.basis.whitener = as_matrix(whitener, parts.m(), parts.m());
  return parts;
}

inline Groups as_groups(SEXP labels, Index size, Index count) {
  require(Rf_xlength(labels) == size, "the blocks do not match the rows");
  return {as_indices(labels, count), count};
}

inline Groups as_blocks(SEXP list, Index size) {
  const double count = as_number(field(list, "block_count"));
  require(count >= 0 && count <= static_cast<double>(size), "the blocks do not match the rows");
  return as_groups(field(list, "labels"), size, static_cast<Index>(count));
}

inline Neighbours as_neighbours(SEXP value, Index points) {
  require(TYPEOF(value) == INTSXP && Rf_isMatrix(value) != 0 && Rf_ncols(value) == points,
          "the neighbours do not match the rows");
  return {INTEGER_RO(value), Rf_nrows(value), points};
}

// The share of the diagonal residual that the covariance holds.
inline double as_power(SEXP list) {
  SEXP power = field(list, "power");
  return power == R_NilValue ? 1 : as_number(power);
}

}  // namespace leangp
