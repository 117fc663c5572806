// Reads a solved model from R, and allocates the R vectors that receive its predictions.
#pragma once

#include "conversions-engine.h"
#include "engine/prediction.h"
#include "groups/draws.h"

namespace leangp {

inline Solution as_solution(SEXP model, SEXP posterior) {
  Model parts = with_whitener(model, field(posterior, "whitener"));
  const Index q = parts.q();
  return {std::move(parts), as_vector(field(posterior, "w"), q),
          as_matrix(field(posterior, "root"), q - 1, q - 1)};
}

inline NewRows as_new_rows(SEXP x, SEXP trend, const Model& model) {
  const ConstSpan new_x = as_matrix(x, -1, model.x.cols());
  return {new_x, as_matrix(trend, new_x.rows(), model.targets.cols() - 1)};
}

inline Matrix random_normals(Index draws, Index count) {
  require(draws > 0, "the sizes must be positive");
  Matrix values(draws, count);
  std::generate_n(values.data(), values.size(), norm_rand);
  return values;
}

class DrawnOutput {
 public:
  DrawnOutput(Index size, int draws)
      : errors_(static_cast<int>(size), draws),
        left_(size),
        draws_{span_of(errors_), {left_.begin(), size}} {}

  Draws& draws() { return draws_; }
  SEXP list() const { return Record().add("errors", errors_).add("left", left_).list(); }

 private:
  Rcpp::NumericMatrix errors_;
  Rcpp::NumericVector left_;
  Draws draws_;
};

class Output {
 public:
  Output(Want want, Index size)
      : mean_(size),
        variance_(want == Want::kVariance ? size : 0),
        covariance_(joint_size(want, size), joint_size(want, size)),
        prediction_{want,
                    {mean_.begin(), size},
                    {variance_.begin(), variance_.size()},
                    span_of(covariance_)} {}

  Prediction& prediction() { return prediction_; }
  SEXP list() const {
    return Record()
        .add("mean", mean_)
        .add("variance", variance_)
        .add("covariance", covariance_)
        .list();
  }

 private:
  static int joint_size(Want want, Index size) {
    return want == Want::kCovariance ? static_cast<int>(size) : 0;
  }

  Rcpp::NumericVector mean_;
  Rcpp::NumericVector variance_;
  Rcpp::NumericMatrix covariance_;
  Prediction prediction_;
};

}  // namespace leangp
