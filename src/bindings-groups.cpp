// Ordering, prediction, draws and leave-one-out for a model whose random effects are a sparse
// matrix.
#include "conversions-groups.h"
#include "conversions-predict.h"
#include "groups/prediction_groups.h"

using namespace leangp;

namespace {

// A model with its sparse factor.
struct Factored {
  Factored(SEXP list, SEXP whitener, int threads)
      : model(with_whitener(list, whitener)), residual(as_group_residual(list, model)) {
    run_core(*model.kernel, threads, [&] { residual->accumulate(); });
  }

  Model model;
  std::unique_ptr<GroupResidual> residual;
};

const Factored& factored_of(SEXP handle) { return *Rcpp::XPtr<Factored>(handle); }

// `points` is a list of the inputs `x`, each point's group `levels`, and each point's block number
// in `blocks` (0 for none).
GroupedRows as_grouped_rows(SEXP points, const Model& model, const Effects& effects, Index blocks) {
  const ConstSpan x = as_matrix(field(points, "x"), -1, model.x.cols());
  SEXP labels = field(points, "blocks");
  require(TYPEOF(labels) == INTSXP && Rf_xlength(labels) == x.rows(), "the blocks are missing");
  std::vector<int> own(INTEGER_RO(labels), INTEGER_RO(labels) + x.rows());
  for (int& label : own) {
    require(label >= 0 && label <= blocks, "an index is out of range");
    --label;
  }
  return {x, std::move(own),
          effects.rows(x, as_levels(field(points, "levels"), x.rows(), effects))};
}

}  // namespace

// Returns each random effect's position in the order of elimination (`places`), and the memory that
// the sparse factor and its workspace need (`doubles`).
// [[Rcpp::export(rng = false)]]
SEXP core_order_effects(SEXP model) {
  const Model parts = as_model(model);
  const Effects effects = as_effects(model, parts.x.cols());
  const Levels levels = as_levels(field(model, "effect_levels"), parts.n(), effects);
  const Groups blocks = as_blocks(model, parts.n());
  Ordering found;
  run_core(1, [&] {
    found = order_cliques(block_cliques(effects.rows(parts.x, levels), blocks, effects.size()));
  });
  return Record().add("places", indices_to_r(found.places)).add("doubles", found.doubles).list();
}

// [[Rcpp::export(rng = false)]]
SEXP core_group_means(SEXP model, SEXP posterior, SEXP points, int threads) {
  const Model parts = with_whitener(model, field(posterior, "whitener"));
  const Effects effects = as_effects(model, parts.x.cols());
  const Groups blocks = as_blocks(model, parts.n());
  const GroupedRows rows = as_grouped_rows(points, parts, effects, blocks.count());
  const ConstVectorSpan means = as_vector(field(posterior, "block_weights"), effects.size());
  const ConstVectorSpan weights = as_vector(field(posterior, "row_weights"), parts.n());
  Vector out = Vector::Zero(rows.x.rows());
  run_core(*parts.kernel, threads,
           [&] { add_group_means(parts, blocks, rows, means, weights, out); });
  return to_r(out);
}

// A handle to the sparse factor. The handle keeps `model` alive, and its attribute `doubles` is the
// memory that it holds.
// [[Rcpp::export(rng = false)]]
SEXP core_factor_groups(SEXP model, SEXP whitener, int threads) {
  auto factored = std::make_unique<Factored>(model, whitener, threads);
  const GroupResidual& residual = *factored->residual;
  const Index doubles =
      residual.factor().entries() + residual.explained().size() + 2 * residual.z().values.size();
  Rcpp::XPtr<Factored> handle(factored.release(), true, R_NilValue, model);
  handle.attr("doubles") = static_cast<double>(doubles);
  return handle;
}

// [[Rcpp::export(rng = false)]]
void core_release_groups(SEXP handle) { Rcpp::XPtr<Factored>(handle).release(); }

// `want` is 1 for the variance, or 2 for the covariance.
// [[Rcpp::export(rng = false)]]
SEXP core_predict_groups(SEXP handle, SEXP posterior, SEXP points, SEXP trend, int want,
                         int threads) {
  const GroupResidual& residual = *factored_of(handle).residual;
  const Solution solution = as_solution(R_ExternalPtrProtected(handle), posterior);
  const GroupedRows rows =
      as_grouped_rows(points, solution.model, residual.effects(), residual.blocks().count());
  const ConstSpan h = as_matrix(trend, rows.x.rows(), solution.model.targets.cols() - 1);
  require(want == 1 || want == 2, "unknown kind of prediction");
  Output output(static_cast<Want>(want), rows.x.rows());
  run_core(*solution.model.kernel, threads,
           [&] { predict_groups(solution, residual, rows, h, output.prediction()); });
  return output.list();
}

// For `count` weighted sums of the points' random effects, returns each sum's c'A^-1 c in
// `variance` and its change to phi as a column of `shift`: see groups/prediction_groups.h. `sums`
// gives the sum that each point belongs to.
// [[Rcpp::export(rng = false)]]
SEXP core_effect_sums(SEXP handle, SEXP points, SEXP weights, SEXP sums, int count, int threads) {
  const Factored& factored = factored_of(handle);
  const GroupResidual& residual = *factored.residual;
  const GroupedRows rows =
      as_grouped_rows(points, factored.model, residual.effects(), residual.blocks().count());
  const ConstVectorSpan shares = as_vector(weights, rows.x.rows());
  const std::vector<int> owners = as_indices(sums, count);
  require(static_cast<Index>(owners.size()) == rows.x.rows(), "the sums do not match the points");
  std::vector<SparseVector> left(count);
  for (Index j = 0; j < rows.x.rows(); ++j) rows.z.add_row(j, shares[j], left[owners[j]]);
  Matrix shift = Matrix::Zero(factored.model.q(), count);
  Vector variance;
  run_core(threads, [&] { variance = row_squares(account_for_effects(residual, left, shift)); });
  return Record().add("variance", variance).add("shift", shift).list();
}

// [[Rcpp::export(rng = false)]]
SEXP core_leave_out_groups(SEXP model, SEXP posterior, int threads) {
  const Solution solution = as_solution(model, posterior);
  const Factored factored(model, field(posterior, "whitener"), threads);
  Output output(Want::kVariance, solution.model.n());
  run_core(*factored.model.kernel, threads,
           [&] { factored.residual->leave_out(solution, output.prediction()); });
  return output.list();
}

// The fields of Draws. `handle` is NULL for a model without sparse effects, which may have no rows.
// [[Rcpp::export]]
SEXP core_draw_errors(SEXP model, SEXP posterior, SEXP handle, SEXP points, SEXP trend, int draws,
                      int most, int threads) {
  const GroupResidual* groups = handle == R_NilValue ? nullptr : factored_of(handle).residual.get();
  const Solution solution =
      as_solution(groups != nullptr ? R_ExternalPtrProtected(handle) : model, posterior);
  const Index n = solution.model.n();
  const Groups blocks = groups != nullptr ? groups->blocks()
                        : n > 0           ? as_blocks(model, n)
                                          : Groups({}, 0);
  const Effects none;
  const Effects& effects = groups != nullptr ? groups->effects() : none;
  const GroupedRows rows = as_grouped_rows(points, solution.model, effects, blocks.count());
  const ConstSpan h = as_matrix(trend, rows.x.rows(), solution.model.targets.cols() - 1);
  require(most > 0, "the sizes must be positive");
  Index places = effects.size();
  for (const int place : rows.z.places) places = std::max<Index>(places, place + 1);
  const Index blocked = h.rows() - std::count(rows.blocks.begin(), rows.blocks.end(), -1);
  Normals normals{random_normals(draws, solution.model.q() - 1), random_normals(draws, places),
                  random_normals(draws, blocked)};
  DrawnOutput output(h.rows(), draws);
  run_core(*solution.model.kernel, threads, [&] {
    draw_errors(solution, blocks, groups, rows, h, std::move(normals), most, output.draws());
  });
  return output.list();
}
