// The pieces of an iterative solve, whose loop is in R.
#include "conversions-engine.h"
#include "solve/preconditioner.h"
#include "solve/symmetric_product.h"

using namespace leangp;

// K(x, x) v
// [[Rcpp::export(rng = false)]]
SEXP core_symmetric_product(SEXP kernel, SEXP x, SEXP v, int threads) {
  const ConstSpan points = as_matrix(x);
  const ConstSpan columns = as_matrix(v, points.rows(), -1);
  const auto covariance = as_kernel(kernel, points.cols());
  Matrix out;
  run_core(*covariance, threads, [&] { out = symmetric_product(*covariance, points, columns); });
  return to_r(out);
}

// A list of the `handle`, which keeps `model` alive, and each row's conditional sd in `sds`.
// [[Rcpp::export(rng = false)]]
SEXP core_preconditioner(SEXP model, int threads) {
  Model parts = as_model(model);
  const Neighbours neighbours = as_neighbours(field(model, "neighbours"), parts.n());
  const double least_jitter = as_number(field(model, "jitter"));
  std::unique_ptr<Preconditioner> made;
  run_core(*parts.kernel, threads, [&] {
    parts.basis = make_basis(*parts.kernel, parts.basis.points, least_jitter);
    made = std::make_unique<Preconditioner>(parts, neighbours);
  });
  const Rcpp::XPtr<Preconditioner> handle(made.release(), true, R_NilValue, model);
  return Record().add("handle", handle).add("sds", handle->sds()).list();
}

// [[Rcpp::export(rng = false)]]
SEXP core_precondition(SEXP handle, SEXP residual, int threads) {
  const Preconditioner& preconditioner = *Rcpp::XPtr<Preconditioner>(handle);
  const ConstVectorSpan r = as_vector(residual, preconditioner.sds().size());
  Vector out;
  run_core(threads, [&] { out = preconditioner.apply(r); });
  return to_r(out);
}

// [[Rcpp::export(rng = false)]]
void core_release_preconditioner(SEXP handle) { Rcpp::XPtr<Preconditioner>(handle).release(); }
