// The steps of the search for pseudo-responses. Each set of those is a list of its `precision` and
// `pull`.
#include "conversions-engine.h"
#include "families/pseudo.h"

using namespace leangp;

namespace {

ConstSpan as_like(SEXP value, const ConstSpan& shape) {
  return as_matrix(value, shape.rows(), shape.cols());
}

GivenPseudo as_pseudo(SEXP list, const ConstSpan& shape) {
  return {as_like(field(list, "precision"), shape), as_like(field(list, "pull"), shape)};
}

// One part of each of some tracks.
std::vector<GivenPseudo> as_history(SEXP tracks, const char* part, const ConstSpan& shape) {
  require(tracks == R_NilValue || TYPEOF(tracks) == VECSXP, "a list is missing");
  std::vector<GivenPseudo> found;
  for (Index k = 0; k < Rf_xlength(tracks); ++k) {
    found.push_back(as_pseudo(field(VECTOR_ELT(tracks, k), part), shape));
  }
  return found;
}

struct PseudoOutput {
  explicit PseudoOutput(const ConstSpan& shape)
      : precision(Rcpp::no_init(static_cast<int>(shape.rows()), static_cast<int>(shape.cols()))),
        pull(Rcpp::no_init(precision.nrow(), precision.ncol())),
        made{span_of(precision), span_of(pull)} {}

  SEXP list() const { return Record().add("precision", precision).add("pull", pull).list(); }

  Rcpp::NumericMatrix precision;
  Rcpp::NumericMatrix pull;
  MadePseudo made;
};

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP core_make_pseudo(SEXP precision, SEXP slope, SEXP mean, SEXP units) {
  const ConstSpan means = as_matrix(mean);
  PseudoOutput out(means);
  make_pseudo(as_like(precision, means), as_like(slope, means), means,
              as_vector(units, means.cols()), out.made);
  return out.list();
}

// [[Rcpp::export(rng = false)]]
SEXP core_judge_step(SEXP track, SEXP wanted, int threads) {
  SEXP marginals = field(track, "marginals");
  const ConstSpan mean = as_matrix(field(marginals, "mean"));
  const ConstSpan variance = as_like(field(marginals, "variance"), mean);
  const GivenPseudo present = as_pseudo(field(track, "pseudo"), mean);
  const GivenPseudo next = as_pseudo(wanted, mean);
  const std::vector<GivenPseudo> earlier = as_history(field(track, "history"), "step", mean);
  PseudoOutput step(mean);
  StepReport report;
  run_core(threads,
           [&] { report = judge_step(present, next, mean, variance, earlier, step.made); });
  return Record()
      .add("step", step.list())
      .add("own", report.own)
      .add("products", report.products)
      .list();
}

// [[Rcpp::export(rng = false)]]
SEXP core_mix_steps(SEXP history, SEXP mean, SEXP mix, double rate) {
  const ConstSpan means = as_matrix(mean);
  const std::vector<GivenPseudo> states = as_history(history, "pseudo", means);
  require(!states.empty(), "there is no step to take");
  PseudoOutput out(means);
  mix_steps(states, as_history(history, "step", means),
            as_vector(mix, static_cast<Index>(states.size())), rate, means, out.made);
  return out.list();
}
