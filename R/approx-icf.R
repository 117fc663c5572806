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
  found$mean <- mean_from_rows(fit, x, h)
  found
}

# The mean is DTC's plus E alpha, where E = K - V'V. Let G = D^-1 - U U' be the factor's precision,
# with the trend integrated out. Without row i, alpha loses alpha_i / G_ii times column i of G.
#' @export
leave_out_approx.approx_icf <- function(approx, fit) {
  gp <- exact_pieces(fit)
  n <- nrow(gp$x)
  what <- paste("Leaving out each of", format_count(n), "rows")
  check_memory(n * (4 * nrow(fit$posterior$root) + 1500), what, "a smaller `rank`", fit$control)
  features <- gp$times(gp$k(gp$x, fit$model$inducing), t(fit$posterior$whitener))
  times_left <- function(columns) {
    gp$times_covariance(columns) - gp$noise * columns -
      gp$times(features, gp$times(features, columns, flip = TRUE))
  }
  u <- gp$times(cbind(features, gp$h), fit$posterior$root) / gp$noise
  prior <- unlist(lapply(row_chunks(n, 64L), function(rows) diag(gp$k(take_rows(gp$x, rows)))))
  own_share <- (prior - rowSums(features^2)) / gp$noise # of E G
  for (columns in row_chunks(ncol(u), 128L)) {
    part <- u[, columns, drop = FALSE]
    own_share <- own_share - rowSums(times_left(part) * part)
  }
  alpha <- fit$posterior$row_weights
  found <- NextMethod()
  found$mean <- found$mean + drop(times_left(cbind(alpha))) -
    own_share * alpha / (1 / gp$noise - rowSums(u^2))
  found
}
