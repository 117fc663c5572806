#' Leave-one-out predictions
#'
#' Predicts each training row from all the others, in closed form, at about the cost of one
#' optimiser step. The trend is estimated again without the row. The hyperparameters, inducing
#' points and blocks stay as fitted. That flatters points which were chosen for the responses, as
#' FITC's and GPLasso's are. Judge those by [gp_scores()].
#'
#' The result equals a refit without the row. For [approx_vecchia()] this is true only of the part
#' of the prediction that comes from the row's nearest neighbours. A refit would also give later
#' rows new neighbours, which changes the trend and the inducing points' weights a little.
#'
#' With a [family][families], the fit approximates each row's likelihood by a normal one. To leave a
#' row out, its normal term is removed while those of the other rows stay fixed. The result is close
#' to a refit. If a row has a frequency weight, only one of its copies is left out. The weights of a
#' response that is always 0 or 1 count as frequencies.
#'
#' @param fit A fit from [sparse_gp()].
#' @return A data frame with a row for each training row: the mean `fit`, and `se.fit`, the standard
#'   deviation of the function without noise. With a family both are on the response's scale, and
#'   `log_density` is the log predictive density of the row's response.
#' @examples
#' fit <- sparse_gp(dist ~ speed, cars)
#' loo <- loo_predict(fit)
#' noise_sd <- predict(fit, type = "dispersion")
#' gp_scores(cars$dist, loo$fit, sqrt(loo$se.fit^2 + noise_sd^2))
#' @export
loo_predict <- function(fit) UseMethod("loo_predict")

#' @export
loo_predict.default <- function(fit) {
  fit <- check_fit(fit)
  likelihood <- likelihood_of(fit)
  latent <- leave_out_latent(fit)
  lost <- !is_known(latent)
  if (any(lost)) {
    warn(
      "loo", "Row ", enumerate(training_data(fit)$rows[lost], ""),
      " alone determines part of the fit, so the other rows cannot predict it."
    )
  }
  found <- expected_response(likelihood, latent)
  columns <- list(fit = found$mean, se.fit = found$sd, log_density = left_out_density(fit, latent))
  columns <- lapply(columns[conventions(likelihood)$left_out], pad_rows, fit = fit)
  as_frame(columns, NROW(columns$fit))
}
