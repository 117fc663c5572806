// Prediction, draws and leave-one-out for a model whose residual is in state-space form.
#include "conversions-markov.h"
#include "conversions-predict.h"
#include "markov/prediction_markov.h"

using namespace leangp;

namespace {

// A solved model with new points among its rows.
struct Asked {
  Asked(SEXP list, SEXP posterior, SEXP x, SEXP trend)
      : solution(as_solution(list, posterior)),
        rows(as_new_rows(x, trend, solution.model)),
        settings(list, solution.model),
        timeline(solution.model, settings.chain, settings.order, settings.alone, rows.x) {}

  Solution solution;
  NewRows rows;
  ChainSettings settings;
  Timeline timeline;
};

}  // namespace

// The chain's part of the mean.
// [[Rcpp::export(rng = false)]]
SEXP core_chain_means(SEXP model, SEXP posterior, SEXP x, SEXP trend, int threads) {
  const Asked asked(model, posterior, x, trend);
  const ConstVectorSpan weights =
      as_vector(field(posterior, "row_weights"), asked.solution.model.n());
  Vector out = Vector::Zero(asked.rows.size());
  run_core(threads, [&] { add_chain_sum(asked.timeline, weights, out); });
  return to_r(out);
}

// `want` is 1 for the variance, or 2 for the covariance.
// [[Rcpp::export(rng = false)]]
SEXP core_predict_chain(SEXP model, SEXP posterior, SEXP x, SEXP trend, int want, int threads) {
  const Asked asked(model, posterior, x, trend);
  require(want == 1 || want == 2, "unknown kind of prediction");
  Output output(static_cast<Want>(want), asked.rows.size());
  run_core(*asked.solution.model.kernel, threads, [&] {
    predict_markov(asked.solution, asked.timeline, asked.rows, output.prediction());
  });
  return output.list();
}

// `sums` says which of `count` weighted sums each point belongs to.
// [[Rcpp::export(rng = false)]]
SEXP core_chain_sums(SEXP model, SEXP posterior, SEXP x, SEXP trend, SEXP weights, SEXP sums,
                     int count, int threads) {
  const Asked asked(model, posterior, x, trend);
  const ConstVectorSpan shares = as_vector(weights, asked.rows.size());
  const std::vector<int> owners = as_indices(sums, count);
  require(static_cast<Index>(owners.size()) == shares.size(), "the sums do not match the points");
  Matrix phi = Matrix::Zero(asked.solution.model.q(), count);
  Vector variance = Vector::Zero(count);
  run_core(*asked.solution.model.kernel, threads,
           [&] { sum_markov_errors(asked.timeline, asked.rows, shares, owners, phi, variance); });
  return Record().add("variance", variance).add("phi", phi).list();
}

// The fields of Draws.
// [[Rcpp::export]]
SEXP core_draw_chain(SEXP model, SEXP posterior, SEXP x, SEXP trend, int draws, int threads) {
  const Asked asked(model, posterior, x, trend);
  const Normals normals{random_normals(draws, asked.solution.model.q() - 1),
                        {},
                        random_normals(draws, asked.rows.size())};
  DrawnOutput output(asked.rows.size(), draws);
  run_core(*asked.solution.model.kernel, threads, [&] {
    draw_markov_errors(asked.solution, asked.timeline, asked.rows, normals, output.draws());
  });
  return output.list();
}

// [[Rcpp::export(rng = false)]]
SEXP core_leave_out_chain(SEXP model, SEXP posterior, int threads) {
  const Solution solution = as_solution(model, posterior);
  const auto residual = as_markov_residual(model, solution.model);
  Output output(Want::kVariance, solution.model.n());
  run_core(*solution.model.kernel, threads, [&] {
    residual->accumulate();
    residual->leave_out(solution, output.prediction());
  });
  return output.list();
}

// The filter's `errors` and their `precision`, in the chain's order, for a model with no features.
// [[Rcpp::export(rng = false)]]
SEXP core_chain_innovations(SEXP model, int threads) {
  const Model parts = as_model(model);
  const ChainSettings settings(model, parts);
  require(settings.alone, "the kernel has terms outside the chain");
  const Timeline timeline(parts, settings.chain, settings.order, true);
  Matrix errors;
  Vector precision;
  run_core(threads, [&] {
    const Filter filter(timeline);
    errors = filter.innovations();
    precision = filter.precisions();
  });
  return Record().add("errors", errors).add("precision", precision).list();
}
