// Choosing rows of a model: by a greedy rule, or along GPLasso's path.
#include "conversions-engine.h"
#include "kernels/matrices.h"
#include "lasso/lars.h"
#include "lasso/problem.h"
#include "selection/greedy.h"
#include "selection/pivoted_cholesky.h"

using namespace leangp;

namespace {

Vector noise_of(const Model& model) {
  require(model.n() > 0 && model.noise_variance > 0, "the rows or their noise are missing");
  Vector noise(model.n());
  for (Index row = 0; row < model.n(); ++row) noise[row] = model.noise(row);
  return noise;
}

// K_nm L_m^-T
Matrix nystrom_factor(const Model& model, double least_jitter) {
  const Basis basis = make_basis(*model.kernel, model.basis.points, least_jitter);
  Matrix factor(model.n(), basis.size());
  parallel_ranges(model.n(), 256, [&](Range rows) {
    Scratch scratch;
    Span features = scratch.matrix(basis.size(), rows.size);
    whiten(*model.kernel, basis, model.points(rows), features);
    transpose(factor.middleRows(rows.begin, rows.size), features);
  });
  return factor;
}

Vector as_dense(const std::vector<double>& values) {
  return ConstVectorSpan(values.data(), static_cast<Index>(values.size()));
}

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP core_pivot_rows(SEXP model, int rank, double tolerance, bool noisy, int threads) {
  const Model parts = as_model(model);
  const Vector noise = noisy ? noise_of(parts) : Vector();
  require(rank >= 0, "the rank is negative");
  std::vector<int> pivots;
  run_core(*parts.kernel, threads, [&] {
    pivots = pivoted_cholesky(*parts.kernel, parts.x, noise, rank, tolerance).pivots;
  });
  return indices_to_r(pivots);
}

// The selection starts from the rows in `kept`.
// [[Rcpp::export(rng = false)]]
SEXP core_greedy_rows(SEXP model, SEXP rule, SEXP kept, int size, int candidates, int seed,
                      int threads) {
  const Model parts = as_model(model);
  const std::string name = as_word(rule);
  const std::vector<int> first = as_indices(kept, parts.n());
  require(size >= static_cast<Index>(first.size()) && candidates > 0, "the sizes are too small");
  ActiveSet set(*parts.kernel, parts.x, parts.targets.col(parts.targets.cols() - 1),
                noise_of(parts), size);
  run_core(*parts.kernel, threads, [&] {
    for (const int row : first) {
      if (set.is_eligible(row)) set.add(row);
    }
    grow_greedily(set, name, size, candidates, seed);
  });
  return indices_to_r(set.rows());
}

// K's low-rank factor is the Nystrom factor if the model has inducing points, and otherwise an
// incomplete Cholesky factor.
// [[Rcpp::export(rng = false)]]
SEXP core_lasso_path(SEXP model, int rank, double tolerance, int most, double lambda, int threads) {
  const Model parts = as_model(model);
  const Vector noise = noise_of(parts);
  const double least_jitter = as_number(field(model, "jitter"));
  require(rank >= 0 && most >= 0, "a size is negative");
  Vector target;
  LassoPath path;
  run_core(*parts.kernel, threads, [&] {
    PivotedFactor factor;
    if (parts.m() > 0) {
      factor.storage = nystrom_factor(parts, least_jitter);
    } else {
      factor = pivoted_cholesky(*parts.kernel, parts.x, Vector(), rank, tolerance);
    }
    View columns = parts.m() > 0 ? View(factor.storage) : factor.columns();
    target = reduce_to_lasso(columns, parts.targets, noise);
    path = lasso_path(columns, target, most, lambda);
  });
  return Record()
      .add("lambda", as_dense(path.lambda))
      .add("size", as_dense(path.size))
      .add("rows", indices_to_r(path.rows))
      .add("weights", as_dense(path.weights))
      .add("rank", static_cast<double>(target.size()))
      .add("stalled", Rf_ScalarLogical(static_cast<int>(path.stalled)))
      .list();
}
