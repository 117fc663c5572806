// What the families need beyond the engine's passes.
#include <numeric>

#include "conversions-engine.h"
#include "families/expectations.h"
#include "families/residual_latent.h"

using namespace leangp;

// [[Rcpp::export(rng = false)]]
SEXP core_expected_softplus(SEXP mean, SEXP variance, int threads) {
  const ConstVectorSpan means = as_vector(mean);
  const ConstVectorSpan variances = as_vector(variance, means.size());
  Vector value(means.size());
  Vector slope(means.size());
  Vector curvature(means.size());
  run_core(threads, [&] {
    parallel_ranges(means.size(), 512, [&](Range rows) {
      for (Index row = rows.begin; row < rows.end(); ++row) {
        const Expectation found = expected_softplus(means[row], variances[row]);
        value[row] = found.value;
        slope[row] = found.slope;
        curvature[row] = found.curvature;
      }
    });
  });
  return Record().add("value", value).add("slope", slope).add("curvature", curvature).list();
}

// The matrices have a column for each row of the data.
// [[Rcpp::export(rng = false)]]
SEXP core_expected_log_sum(SEXP mean, SEXP variance, int threads) {
  const ConstSpan means = as_matrix(mean);
  const ConstSpan variances = as_matrix(variance, means.rows(), means.cols());
  require(means.rows() > 1, "there are too few classes");
  Vector value(means.cols());
  Matrix slope(means.rows(), means.cols());
  Matrix curvature(means.rows(), means.cols());
  run_core(threads, [&] {
    parallel_ranges(means.cols(), 256, [&](Range rows) {
      for (Index row = rows.begin; row < rows.end(); ++row) {
        value[row] = expected_log_sum(means.col(row), variances.col(row), slope.col(row),
                                      curvature.col(row));
      }
    });
  });
  return Record().add("value", value).add("slope", slope).add("curvature", curvature).list();
}

// Each row's place in the sparse factor, and how many doubles the factor and its work need.
// [[Rcpp::export(rng = false)]]
SEXP core_elimination(SEXP neighbours) {
  const Neighbours lists =
      as_neighbours(neighbours, Rf_isMatrix(neighbours) != 0 ? Rf_ncols(neighbours) : 0);
  std::vector<int> rows(lists.points);
  std::iota(rows.begin(), rows.end(), 0);
  Ordering found;
  run_core(1, [&] { found = order_cliques(neighbour_cliques(lists, rows)); });
  return Record().add("places", indices_to_r(found.places)).add("doubles", found.doubles).list();
}
