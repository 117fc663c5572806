# The factor's covariance is DTC's on the pivots, so alpha is DTC's residuals over their noise.
#' @export
fit_approx.approx_icf <- function(approx, setup) {
  setup <- factor_setup(approx, setup)
  model <- setup$model
  rank <- min(approx$rank, nrow(model$x))
  pivots <- call_core(core_pivot_rows(for_core(model), rank, approx$tol, FALSE, setup$threads))
  model$inducing <- model$x[pivots, , drop = FALSE]
  fit <- solve_fit(list(model = model), approx, setup)
  fit$approx$rank <- length(pivots)
  means <- predict_approx.gp_approx(approx, fit, model$x, model_trend(model), "mean")$mean
  error <- model_response(model) - means
  fit$posterior$row_weights <- error * (model$weights %||% 1) / for_core(fit$model)$noise_sd^2
  fit$sums <- NULL
  fit
}

#' @export
predict_approx.approx_icf <- function(approx, fit, x, h, want, ...) {
  found <- predict_approx.approx_gplasso(approx, fit, x, h, want, ...)
  rows <- training_data(fit)$x
  weights <- fit$posterior$row_weights
  found$mean <- drop(h %*% trend_weights(fit)) +
    call_core(core_kernel_sum(fit$model$kernel, x, rows, weights, fit_threads(fit)))
  found
}

#' @export
leave_out_approx.approx_icf <- function(approx, fit) {
  abort(
    "unsupported", "Leaving rows out of `approx_icf()` costs as much as the exact GP. Use ",
    "`compare_approx()` with folds."
  )
}
