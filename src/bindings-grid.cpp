// Summing the rows once, and learning from those sums: see grid/grid.h.
#include "conversions-grid.h"
#include "grid/misfit.h"

using namespace leangp;

// [[Rcpp::export(rng = false)]]
SEXP core_sum_grid(SEXP model, int threads) {
  const Model parts = as_model(model);
  const Grid grid = as_grid(model, parts);
  Sums sums(0);
  run_core(threads, [&] { sums = sum_grid(parts, grid); });
  return to_r(sums);
}

// The negative objective of regressions that share a kernel, with its gradient, from a list of
// their sums. The `coefficients` have a column for each regression, as core_grid_misfit() needs.
// [[Rcpp::export(rng = false)]]
SEXP core_grid_objective(SEXP model, SEXP summed, int threads) {
  Model parts = as_model(model);
  const Grid grid = as_grid(model, parts);
  const double least_jitter = as_number(field(model, "jitter"));
  require(TYPEOF(summed) == VECSXP, "the sums are missing");
  std::vector<Sums> given;
  for (Index k = 0; k < Rf_xlength(summed); ++k) {
    given.push_back(as_sums(VECTOR_ELT(summed, k), parts.q()));
  }
  double value = 0;
  Gradient gradient(parts, false);
  Matrix coefficients(parts.q(), given.size());
  run_core(*parts.kernel, threads, [&] {
    parts.basis = make_basis(*parts.kernel, parts.basis.points, least_jitter);
    const Matrix map = grid.feature_map(parts.basis.points, parts.basis.factor);
    for (Index k = 0; k < coefficients.cols(); ++k) {
      const Sums sums = feature_sums(parts, map, given[k]);
      const Posterior posterior(sums, parts.m(), parts.restricted);
      value += posterior.value;
      coefficients.col(k) = posterior.w;
      add_grid_gradient(sums, posterior, gradient);
    }
    pull_back_basis(*parts.kernel, parts.basis, gradient.outer, gradient.for_inducing());
    coefficients = unmapped(map, coefficients);
  });
  return Record()
      .add("value", value)
      .add("kernel", gradient.kernel)
      .add("noise", gradient.noise)
      .add("inducing", gradient.points)
      .add("coefficients", coefficients)
      .list();
}

// [[Rcpp::export(rng = false)]]
SEXP core_grid_misfit(SEXP model, SEXP coefficients, int threads) {
  const Model parts = as_model(model);
  const Grid grid = as_grid(model, parts);
  const Vector given = as_vector(coefficients);
  std::vector<Matrix> found;
  run_core(threads, [&] { found = grid_misfit(parts, grid, given); });
  Rcpp::List out(found.size());
  for (Index k = 0; k < out.size(); ++k) out[k] = to_r(found[k]);
  return out;
}
