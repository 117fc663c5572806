#' @rdname approx_gplasso
#' @export
approx_icf <- function(rank = NULL, tol = 1e-12) {
  new_approx(
    "icf", "exact GP with a low-rank factor",
    learn = character(), pilot = c("kernel", "noise"),
    rank = check_rank(rank %||% 1000), tol = check_number(tol, 0),
    parents = "approx_factor", spreads = FALSE, adds_up = FALSE, remedy = "Raise `rank`."
  )
}

# The factor's covariance is DTC's on the pivots, so alpha is DTC's residuals over their noise.
#' @export
fit_approx.approx_icf <- function(approx, model, control) {
  model <- factor_model(model, approx$rank, 0, control)
  rank <- min(approx$rank, nrow(model$x))
  pivots <- call_core(core_pivot_rows(for_core(model), rank, approx$tol, FALSE, control$threads))
  model$inducing <- model$x[pivots, , drop = FALSE]
  approx$rank <- length(pivots)
  solution <- solve_run(approx, list(model = model), control)
  posterior <- solution$posterior
  error <- drop(model$targets %*% posterior$w[length(pivots) + seq_len(ncol(model$targets))]) -
    kernel_sum(model$kernel, model$x, model$inducing, posterior$inducing_weights, control)
  solution$posterior$row_weights <- error / row_noise(solution$model)
  solution
}

#' @export
predict_approx.approx_icf <- function(approx, fit, x, h, want, ...) {
  found <- NextMethod()
  found$mean <- drop(h %*% trend_weights(fit)) +
    kernel_sum(fit$model$kernel, x, training_data(fit)$x, fit$posterior$row_weights, fit$control)
  found
}

#' @export
leave_out_approx.approx_icf <- function(approx, fit) {
  abort(
    "unsupported", "Leaving rows out of `approx_icf()` costs as much as the exact GP. Use ",
    "`compare_approx()` with folds."
  )
}
