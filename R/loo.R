#' Leave-one-out predictions
#'
#' Predicts each training row from all the others, in closed form, at about the cost of one
#' optimiser step. The trend is estimated again without the row. The hyperparameters, inducing
#' points and blocks stay as fitted.
#'
#' The result equals a refit without the row. For [approx_vecchia()] that holds for the part from
#' the row's nearest others; a refit would also give later rows new neighbours, which changes the
#' trend and the inducing points' weights a little.
#'
#' @param fit A fit from [sparse_gp()].
#' @return A data frame with a row for each training row: the mean `fit`, and `se.fit`, the standard
#'   deviation of the function without noise.
#' @examples
#' fit <- sparse_gp(dist ~ speed, cars)
#' loo <- loo_predict(fit)
#' gp_scores(cars$dist, loo$fit, sqrt(loo$se.fit^2 + sigma(fit)^2))
#' @export
loo_predict <- function(fit) {
  fit <- check_fit(fit)
  data <- fit$data <- training_data(fit)
  found <- leave_out_rows(fit)
  mean <- found$mean + data$y - detrended(fit$trend, data, trend_columns(fit$trend, data$h))
  lost <- is.na(mean)
  if (any(lost)) {
    warn(
      "loo", "Row ", enumerate(data$rows[lost], ""), " alone determines part of the fit, so the ",
      "other rows cannot predict it."
    )
  }
  data.frame(
    fit = pad_rows(fit, replace(mean, lost, NA)),
    se.fit = pad_rows(fit, replace(sqrt(pmax(found$variance, 0)), lost, NA))
  )
}
