// Reads a solved model from R, and allocates the R vectors that receive its predictions.
#pragma once

#include "conversions-engine.h"
#include "engine/prediction.h"

namespace leangp {

inline Solution as_solution(SEXP model, SEXP posterior) {
  Model parts = with_whitener(model, field(posterior, "whitener"));
  const Index q = parts.q();
  return {std::move(parts), as_vector(field(posterior, "w"), q),
          as_matrix(field(posterior, "root"), q - 1, q - 1)};
}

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
