// Predictions and leave-one-out predictions from a model and its posterior.
#include "conversions-predict.h"
#include "engine/leave_one_out.h"
#include "engine/prediction.h"
#include "kernels/matrices.h"
#include "solve/kept_factor.h"

using namespace leangp;

namespace {

NewResidual as_new_residual(const std::string& scheme) {
  if (scheme == "none") return NewResidual::kNone;
  if (scheme == "diagonal") return NewResidual::kDiagonal;
  require(scheme == "full", "unknown way to predict");
  return NewResidual::kFull;
}

KeptFactor& as_kept_factor(SEXP handle, const Model& model) {
  KeptFactor& kept = *Rcpp::XPtr<KeptFactor>(handle);
  require(kept.suits(model), "the factor does not match the rows");
  return kept;
}

}  // namespace

// K(x, points) weights
// [[Rcpp::export(rng = false)]]
SEXP core_kernel_sum(SEXP kernel, SEXP x, SEXP points, SEXP weights, int threads) {
  const ConstSpan new_x = as_matrix(x);
  const ConstSpan known = as_matrix(points, -1, new_x.cols());
  const ConstVectorSpan known_weights = as_vector(weights, known.rows());
  const auto covariance = as_kernel(kernel, new_x.cols());
  Rcpp::NumericVector out(new_x.rows());
  VectorSpan sum(out.begin(), out.size());
  run_core(*covariance, threads,
           [&] { add_kernel_sum(*covariance, new_x, known, known_weights, sum); });
  return out;
}

// The predictive mean without the trend, for points in the blocks given by `labels`.
// [[Rcpp::export(rng = false)]]
SEXP core_block_means(SEXP model, SEXP posterior, SEXP x, SEXP labels, int threads) {
  const Model parts = as_model(model);
  const Groups blocks = as_blocks(model, parts.n());
  const ConstSpan new_x = as_matrix(x, -1, parts.x.cols());
  const Groups new_blocks = as_groups(labels, new_x.rows(), blocks.count());
  const ConstSpan inducing =
      as_matrix(field(posterior, "block_weights"), parts.m(), blocks.count());
  const ConstVectorSpan rows = as_vector(field(posterior, "row_weights"), parts.n());
  Rcpp::NumericVector out(new_x.rows());
  VectorSpan mean(out.begin(), out.size());
  run_core(*parts.kernel, threads,
           [&] { predict_block_means(parts, blocks, inducing, rows, new_x, new_blocks, mean); });
  return out;
}

// `sets` holds the points' blocks or neighbours, if the scheme has any, or the exact GP's kept
// factor. `want` is 0, 1 or 2 for the mean, variance or covariance; only the neighbours' scheme
// fills the mean.
// [[Rcpp::export(rng = false)]]
SEXP core_predict(SEXP model, SEXP posterior, SEXP x, SEXP trend, SEXP sets, int want,
                  int threads) {
  const Solution solution = as_solution(model, posterior);
  const std::string scheme = as_word(field(model, "scheme"));
  const NewRows rows = as_new_rows(x, trend, solution.model);
  require(want >= (scheme == "neighbours" ? 0 : 1) && want <= 2, "unknown kind of prediction");
  Output output(static_cast<Want>(want), rows.size());
  Prediction& out = output.prediction();
  if (scheme == "neighbours") {
    const Neighbours neighbours = as_neighbours(sets, rows.size());
    run_core(*solution.model.kernel, threads,
             [&] { predict_neighbours(solution, rows, neighbours, out); });
  } else if (scheme == "blocks" && TYPEOF(sets) == EXTPTRSXP) {
    const KeptFactor& kept = as_kept_factor(sets, solution.model);
    run_core(*solution.model.kernel, threads,
             [&] { predict_exactly(solution, kept.factor(), rows, out); });
  } else if (scheme == "blocks") {
    const Groups blocks = as_blocks(model, solution.model.n());
    const Groups new_blocks = as_groups(sets, rows.size(), blocks.count());
    run_core(*solution.model.kernel, threads,
             [&] { predict_blocks(solution, blocks, rows, new_blocks, out); });
  } else {
    const NewResidual residual = as_new_residual(scheme);
    run_core(*solution.model.kernel, threads,
             [&] { predict_global(solution, rows, residual, out); });
  }
  return output.list();
}

// A handle to the exact GP's factor.
// [[Rcpp::export(rng = false)]]
SEXP core_keep_factor(SEXP model, int threads) {
  const Model parts = as_model(model);
  require(parts.m() == 0, "an exact GP has no inducing points");
  std::unique_ptr<KeptFactor> kept;
  run_core(*parts.kernel, threads, [&] { kept = std::make_unique<KeptFactor>(parts); });
  return Rcpp::XPtr<KeptFactor>(kept.release());
}

// [[Rcpp::export(rng = false)]]
void core_release_factor(SEXP handle) { Rcpp::XPtr<KeptFactor>(handle).release(); }

// The exact GP's variances at points near the rows `region`, or NaN where the estimate is
// unreliable.
// [[Rcpp::export(rng = false)]]
SEXP core_estimate_variance(SEXP model, SEXP posterior, SEXP x, SEXP trend, SEXP handle,
                            SEXP region, int threads) {
  const Solution solution = as_solution(model, posterior);
  const NewRows rows = as_new_rows(x, trend, solution.model);
  KeptFactor& kept = as_kept_factor(handle, solution.model);
  const std::vector<int> near = as_indices(region, solution.model.n());
  Vector variance;
  run_core(*solution.model.kernel, threads,
           [&] { variance = kept.estimate_variance(solution, near, rows); });
  return to_r(variance);
}

// `nearest` holds each row's nearest other rows, if the scheme needs them.
// [[Rcpp::export(rng = false)]]
SEXP core_leave_one_out(SEXP model, SEXP posterior, SEXP nearest, int threads) {
  const Solution solution = as_solution(model, posterior);
  const std::string residual = as_word(field(model, "residual"));
  const std::string scheme = as_word(field(model, "scheme"));
  const Index n = solution.model.n();
  Output output(Want::kVariance, n);
  Prediction& out = output.prediction();
  if (residual == "neighbours") {
    const Neighbours earlier = as_neighbours(field(model, "neighbours"), n);
    const Neighbours others = as_neighbours(nearest, n);
    run_core(*solution.model.kernel, threads,
             [&] { leave_out_neighbours(solution, earlier, others, out); });
  } else if (residual == "blocks") {
    const Groups blocks = as_blocks(model, n);
    run_core(*solution.model.kernel, threads,
             [&] { leave_out_blocks(solution, blocks, scheme == "blocks", out); });
  } else {
    const NewResidual kept = as_new_residual(scheme);
    const double power = residual == "diagonal" ? as_power(model) : 0;
    run_core(*solution.model.kernel, threads,
             [&] { leave_out_global(solution, power, kept, out); });
  }
  return output.list();
}
