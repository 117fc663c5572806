// What the families need beyond the engine's passes.
#include <numeric>

#include "conversions-engine.h"
#include "families/expectations.h"
#include "families/likelihood.h"
#include "families/quadrature.h"
#include "families/residual_latent.h"

using namespace leangp;

namespace {

bool as_flag(SEXP value) { return Rf_asLogical(value) == 1; }

Likelihood as_likelihood(SEXP list) {
  return {{as_word(field(list, "density")), as_word(field(list, "link")),
           as_number(field(list, "unit")), as_number(field(list, "resolution"))},
          as_vector(field(list, "values")),
          as_number(field(list, "power")),
          as_flag(field(list, "truncated")),
          as_flag(field(list, "inflated")),
          as_flag(field(list, "has_dispersion")),
          as_flag(field(list, "has_odds"))};
}

ConstSpan as_optional_matrix(SEXP value, Index rows, Index cols) {
  return value == R_NilValue ? ConstSpan(nullptr, rows, 0) : as_matrix(value, rows, cols);
}

}  // namespace

// `responses` has the fields of Responses. A `variance` of NULL asks only for the values.
// [[Rcpp::export(rng = false)]]
SEXP core_expected_density(SEXP likelihood, SEXP responses, SEXP mean, SEXP variance, int threads) {
  const Likelihood parts = as_likelihood(likelihood);
  const ConstSpan means = as_matrix(mean);
  const Index n = means.rows();
  const ConstSpan variances = as_optional_matrix(variance, n, means.cols());
  const Responses rows{
      as_vector(field(responses, "y"), n), as_optional_matrix(field(responses, "limits"), n, 2),
      as_vector(field(responses, "weights"), n), as_vector(field(responses, "copies"), n),
      as_optional_matrix(field(responses, "pseudo"), n, 2)};
  const auto zeros = [&](Index cols) {
    return Rcpp::NumericMatrix(static_cast<int>(n),
                               variances.cols() > 0 ? static_cast<int>(cols) : 0);
  };
  Rcpp::NumericVector value(n);
  Rcpp::NumericVector excess(rows.pseudo.cols() > 0 ? n : 0);
  Rcpp::NumericMatrix slope = zeros(means.cols());
  Rcpp::NumericMatrix precision = zeros(means.cols());
  Rcpp::NumericMatrix by_constants = zeros(parts.constants.size());
  ExpectedDensity out{{value.begin(), n},
                      {excess.begin(), excess.size()},
                      span_of(slope),
                      span_of(precision),
                      span_of(by_constants)};
  run_core(threads, [&] { expected_density(parts, rows, means, variances, out); });
  return Record()
      .add("value", value)
      .add("excess", excess)
      .add("slope", slope)
      .add("precision", precision)
      .add("by_constants", by_constants)
      .list();
}

// [[Rcpp::export(rng = false)]]
SEXP core_average_shares(SEXP mean, SEXP sd, SEXP nodes, int threads) {
  const ConstSpan means = as_matrix(mean);
  const ConstSpan sds = as_matrix(sd, means.rows(), means.cols());
  const ConstSpan points = as_matrix(nodes, -1, means.cols());
  Matrix first = Matrix::Zero(means.rows(), means.cols());
  Matrix second = first;
  run_core(threads, [&] { average_shares(means, sds, points, first, second); });
  return Record().add("first", first).add("second", second).list();
}

// [[Rcpp::export(rng = false)]]
SEXP core_normal_rules() {
  Record rules;
  for (const NormalRule& rule : normal_rules()) {
    const auto size = static_cast<Index>(rule.nodes.size());
    rules.add("", Record()
                      .add("widest", rule.widest)
                      .add("nodes", Vector(ConstVectorSpan(rule.nodes.data(), size)))
                      .add("weights", Vector(ConstVectorSpan(rule.weights.data(), size)))
                      .list());
  }
  return rules.list();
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
