// One evaluation of the objective, in steps, so that R can add the sums of several sets of rows
// between them and can skip the gradient.
#include <optional>

#include "conversions-grid.h"
#include "conversions-groups.h"
#include "conversions-markov.h"
#include "engine/repeats.h"
#include "engine/residual.h"
#include "families/residual_latent.h"
#include "solve/kept_factor.h"

using namespace leangp;

namespace {

std::optional<Repeats> as_repeats(SEXP list, Index targets) {
  if (list == R_NilValue) return std::nullopt;
  return Repeats{as_matrix(field(list, "scatter"), targets, targets),
                 as_number(field(list, "rows")), as_number(field(list, "log_weights"))};
}

using PriorsHandle = Rcpp::XPtr<std::shared_ptr<BlockPriors>>;

// In single precision, the features are accurate only if K_mm has at least this jitter.
constexpr double kSingleJitter = 1e-5;

struct Evaluation {
  explicit Evaluation(SEXP list)
      : model(as_model(list)), repeats(as_repeats(field(list, "repeats"), model.targets.cols())) {}

  Model model;
  std::optional<Repeats> repeats;  // not with noise alone or a grid
  std::unique_ptr<Residual> residual;
  std::optional<Sums> sums;
  std::optional<Posterior> posterior;
};

std::unique_ptr<Residual> as_residual(SEXP list, const Model& model, SEXP priors) {
  const std::string kind = as_word(field(list, "residual"));
  if (kind == "blocks") {
    return block_residual(model, as_blocks(list, model.n()),
                          priors == R_NilValue ? nullptr : *PriorsHandle(priors));
  }
  if (kind == "groups") return as_group_residual(list, model);
  if (kind == "grid") return as_grid_residual(list, model);
  if (kind == "markov") return as_markov_residual(list, model);
  if (kind == "latent") {
    Model prior{model.x,
                model.targets,
                {nullptr, 0},
                as_number(field(list, "nugget")),
                as_kernel(field(list, "kernel"), model.x.cols()),
                {}};
    return latent_residual(model, std::move(prior),
                           as_neighbours(field(list, "neighbours"), model.n()),
                           as_indices(field(list, "elimination"), model.n()));
  }
  if (kind == "neighbours") {
    SEXP lists = field(list, "neighbours");
    const Index listed = Rf_isMatrix(lists) != 0 ? Rf_ncols(lists) : 0;
    return neighbour_residual(model, as_neighbours(lists, std::min(listed, model.n())));
  }
  if (kind == "diagonal") return diagonal_residual(model, as_power(list));
  require(kind == "noise" || kind == "variational", "unknown residual");
  return noise_residual(model, kind == "variational");
}

Evaluation& evaluation_of(SEXP handle) { return *Rcpp::XPtr<Evaluation>(handle); }

Evaluation& solved_evaluation_of(SEXP handle) {
  Evaluation& evaluation = evaluation_of(handle);
  require(evaluation.posterior.has_value(), "the evaluation is not solved");
  return evaluation;
}

}  // namespace

// A handle through which regressions with the same kernel and blocks share their priors.
// [[Rcpp::export(rng = false)]]
SEXP core_block_priors(int regressions) {
  return PriorsHandle(new std::shared_ptr(std::make_shared<BlockPriors>(regressions)));
}

// [[Rcpp::export(rng = false)]]
void core_release_priors(SEXP handle) { PriorsHandle(handle).release(); }

// Makes the first pass, and returns a handle that keeps `model` alive. `priors` may be NULL.
// [[Rcpp::export(rng = false)]]
SEXP core_accumulate(SEXP model, int threads, SEXP priors = R_NilValue) {
  auto evaluation = std::make_unique<Evaluation>(model);
  Model& parts = evaluation->model;
  const double least_jitter =
      std::max(as_number(field(model, "jitter")), parts.single ? kSingleJitter : 0);
  evaluation->residual = as_residual(model, parts, priors);
  run_core(*parts.kernel, threads, [&] {
    parts.basis = make_basis(*parts.kernel, parts.basis.points, least_jitter);
    evaluation->sums = evaluation->residual->accumulate();
    if (evaluation->repeats) evaluation->repeats->add_to(evaluation->sums.value(), parts);
  });
  return Rcpp::XPtr<Evaluation>(evaluation.release(), true, R_NilValue, model);
}

// R's garbage collector cannot see how much memory a handle holds.
// [[Rcpp::export(rng = false)]]
void core_release(SEXP handle) { Rcpp::XPtr<Evaluation>(handle).release(); }

// [[Rcpp::export(rng = false)]]
SEXP core_sums(SEXP handle) { return to_r(evaluation_of(handle).sums.value()); }

// Returns the negative objective. `total`, unless NULL, replaces the handle's own sums.
// [[Rcpp::export(rng = false)]]
double core_solve(SEXP handle, SEXP total, int threads) {
  Evaluation& evaluation = evaluation_of(handle);
  Sums& sums = evaluation.sums.value();
  if (total != R_NilValue) sums = as_sums(total, evaluation.model.q());
  run_core(threads, [&] {
    evaluation.posterior.emplace(sums, evaluation.model.m(), evaluation.model.restricted);
  });
  return evaluation.posterior.value().value + evaluation.residual->penalty(sums);
}

// These rows' share of the gradient. Exactly one set of rows must be the `lead`.
// [[Rcpp::export(rng = false)]]
SEXP core_gradient(SEXP handle, bool moves_points, bool lead, int threads) {
  Evaluation& evaluation = solved_evaluation_of(handle);
  const Model& model = evaluation.model;
  const Posterior& posterior = evaluation.posterior.value();
  Gradient gradient(model, false, false);
  run_core(*model.kernel, threads, [&] {
    gradient = evaluation.residual->pull_back(posterior, moves_points);
    if (evaluation.repeats) gradient.noise += evaluation.repeats->noise_gradient(posterior, model);
    if (lead) evaluation.residual->add_shared(evaluation.sums.value(), posterior, gradient);
    pull_back_basis(*model.kernel, model.basis, gradient.outer, gradient.for_inducing());
  });
  return Record()
      .add("kernel", gradient.kernel)
      .add("noise", gradient.noise)
      .add("inducing", gradient.points)
      .list();
}

// The latent value's posterior at each row. It must come before the gradient.
// [[Rcpp::export(rng = false)]]
SEXP core_marginals(SEXP handle, int threads) {
  Evaluation& evaluation = solved_evaluation_of(handle);
  Marginals out(evaluation.model.n());
  run_core(*evaluation.model.kernel, threads,
           [&] { evaluation.residual->fill_marginals(evaluation.posterior.value(), out); });
  return Record()
      .add("mean", out.mean)
      .add("variance", out.variance)
      .add("trend_variance", out.trend_variance)
      .list();
}

// What prediction needs. `local` asks also for the weights of each block's mean.
// [[Rcpp::export(rng = false)]]
SEXP core_posterior(SEXP handle, bool local, int threads) {
  Evaluation& evaluation = solved_evaluation_of(handle);
  const Basis& basis = evaluation.model.basis;
  const Posterior& posterior = evaluation.posterior.value();
  Vector inducing_weights(basis.size());
  MeanWeights by_block;
  run_core(*evaluation.model.kernel, threads, [&] {
    dot_columns(inducing_weights, basis.whitener, posterior.w.head(basis.size()));
    scale(inducing_weights, -1);
    if (local) by_block = evaluation.residual->mean_weights(posterior);
  });
  return Record()
      .add("whitener", basis.whitener)
      .add("jitter", basis.jitter)
      .add("w", posterior.w)
      .add("root", Matrix(posterior.root))
      .add("inducing_weights", inducing_weights)
      .add("block_weights", by_block.inducing)
      .add("row_weights", by_block.rows)
      .list();
}

// A handle as from core_keep_factor(), to the factor that an exact GP's first pass made.
// [[Rcpp::export(rng = false)]]
SEXP core_take_factor(SEXP handle, int threads) {
  Evaluation& evaluation = evaluation_of(handle);
  PooledMatrix factor = evaluation.residual->take_factor();
  require(factor.rows() == evaluation.model.n(), "the evaluation has no factor of all the rows");
  std::unique_ptr<KeptFactor> kept;
  run_core(threads,
           [&] { kept = std::make_unique<KeptFactor>(evaluation.model, std::move(factor)); });
  return Rcpp::XPtr<KeptFactor>(kept.release());
}
