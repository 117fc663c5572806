// Centres, blocks, orderings and neighbours. Random choices are made in R and passed in.
#include "clustering/blocks.h"
#include "clustering/centres.h"
#include "clustering/distinct.h"
#include "clustering/farthest.h"
#include "clustering/neighbours.h"
#include "conversions.h"

using namespace leangp;

namespace {

Space as_space(SEXP metric, Vector origin) {
  return {as_vector(field(metric, "scale")), as_flags(field(metric, "categorical")),
          std::move(origin)};
}

// Converts R's one-based indices to zero-based ones, so 0 becomes -1. The core checks their range.
std::vector<int> as_offsets(SEXP value) {
  require(TYPEOF(value) == INTSXP, "an integer vector is missing");
  std::vector<int> offsets(INTEGER_RO(value), INTEGER_RO(value) + Rf_xlength(value));
  for (int& offset : offsets) {
    require(offset >= 0, "an index is out of range");
    --offset;
  }
  return offsets;
}

Blocks as_blocks(SEXP list) {
  const double count = as_number(field(list, "count"));
  require(count >= 1 && count <= std::numeric_limits<int>::max(), "there are no blocks");
  const ConstVectorSpan values = as_vector(field(list, "cut_values"));
  return {as_matrix(field(list, "centres")),
          {as_offsets(field(list, "cut_columns")),
           {values.data(), values.data() + values.size()},
           as_offsets(field(list, "cut_targets"))},
          static_cast<int>(count)};
}

Rcpp::IntegerMatrix new_neighbour_table(int count, Index queries) {
  require(count >= 0, "the number of neighbours is negative");
  return Rcpp::no_init(count, static_cast<int>(queries));
}

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP core_distinct_rows(SEXP x, SEXP metric, SEXP preferred, int count) {
  const ConstSpan table = as_matrix(x);
  const Space space = as_space(metric, typical_point(table));
  const std::vector<int> first = as_indices(preferred, table.rows());
  std::vector<int> rows;
  run_core(1, [&] { rows = distinct_rows(space, table, first, count); });
  return indices_to_r(rows);
}

// [[Rcpp::export(rng = false)]]
SEXP core_farthest_rows(SEXP x, SEXP metric, int count, SEXP weights, int threads) {
  const ConstSpan table = as_matrix(x);
  const Space space = as_space(metric, typical_point(table));
  const ConstVectorSpan factors = as_vector(weights);
  require(factors.size() == 0 || factors.size() == table.rows(), "each row needs one weight");
  std::vector<int> rows;
  run_core(threads, [&] { rows = farthest_rows(space, table, count, factors); });
  return indices_to_r(rows);
}

// [[Rcpp::export(rng = false)]]
SEXP core_refine_centres(SEXP x, SEXP metric, SEXP start, int steps, int threads) {
  const ConstSpan table = as_matrix(x);
  const Space space = as_space(metric, typical_point(table));
  Matrix centres = as_matrix(start);
  run_core(threads, [&] { refine_centres(space, table, steps, centres); });
  return to_r(centres);
}

// [[Rcpp::export(rng = false)]]
SEXP core_make_blocks(SEXP x, SEXP metric, SEXP centres, double block_size, int threads) {
  const ConstSpan table = as_matrix(x);
  const ConstSpan start = as_matrix(centres);
  const Space space = as_space(metric, typical_point(table));
  LabelledBlocks made;
  run_core(threads, [&] { made = make_blocks(space, table, start, block_size); });
  const Cuts& cuts = made.blocks.cuts;
  return Record()
      .add("labels", indices_to_r(made.labels))
      .add("count", Rf_ScalarInteger(made.blocks.count))
      .add("centres", made.blocks.centres)
      .add("metric", metric)
      .add("origin", space.origin())
      .add("cut_columns", indices_to_r(cuts.columns))
      .add("cut_values", Rcpp::NumericVector(cuts.values.begin(), cuts.values.end()))
      .add("cut_targets", indices_to_r(cuts.targets))
      .list();
}

// [[Rcpp::export(rng = false)]]
SEXP core_assign_blocks(SEXP blocks, SEXP x, int threads) {
  const ConstSpan table = as_matrix(x);
  const Space space = as_space(field(blocks, "metric"), as_vector(field(blocks, "origin")));
  const Blocks frozen = as_blocks(blocks);
  require(frozen.centres.allFinite() && space.origin().allFinite(), "a centre is not finite");
  std::vector<int> labels;
  run_core(threads, [&] { labels = assign_blocks(space, frozen, table); });
  return indices_to_r(labels);
}

// [[Rcpp::export(rng = false)]]
SEXP core_earlier_neighbours(SEXP x, SEXP metric, int count, SEXP order, int threads) {
  const ConstSpan table = as_matrix(x);
  const Space space = as_space(metric, typical_point(table));
  const std::vector<int> rows = as_indices(order, table.rows());
  std::vector<bool> listed(table.rows());
  for (const int row : rows) listed[row] = true;
  require(rows.size() == listed.size() && std::count(listed.begin(), listed.end(), false) == 0,
          "the order is not a permutation of the rows");
  Rcpp::IntegerMatrix out = new_neighbour_table(count, table.rows());
  const NeighbourTable result(out.begin(), count, table.rows());
  run_core(threads, [&] { earlier_neighbours(space, table, rows, result); });
  return out;
}

// [[Rcpp::export(rng = false)]]
SEXP core_nearest_rows(SEXP x, SEXP metric, SEXP query, int count, SEXP skip, int threads) {
  const ConstSpan table = as_matrix(x);
  const ConstSpan queries = as_matrix(query);
  const Space space = as_space(metric, typical_point(table));
  const std::vector<int> skipped = as_indices(skip, table.rows());
  require(skipped.empty() || static_cast<Index>(skipped.size()) == queries.rows(),
          "each query needs one row to skip");
  Rcpp::IntegerMatrix out = new_neighbour_table(count, queries.rows());
  const NeighbourTable result(out.begin(), count, queries.rows());
  run_core(threads, [&] { nearest_rows(space, table, queries, skipped, result); });
  return out;
}

// Numbers the distinct rows from one, in order of first appearance.
// [[Rcpp::export(rng = false)]]
SEXP core_number_rows(SEXP x) { return indices_to_r(number_rows(as_matrix(x))); }
