#' @rdname approx_gplasso
#' @export
approx_icf <- function(rank = NULL, tol = 1e-12) {
  new_approx(
    "icf", "exact GP with a low-rank factor",
    learn = character(), pilot = c("kernel", "noise"),
    rank = check_rank(rank %||% 1000), tol = check_number(tol, 0),
    parents = "approx_factor", on_workers = FALSE, adds_up = FALSE, remedy = "Raise `rank`."
  )
}

#' @export
check_cost.approx_icf <- function(approx, model, control) {
  check_factor_memory(model, approx$rank, 0, control)
}

#' @export
place_points.approx_icf <- function(approx, model, control) {
  rank <- min(approx$rank, row_count(model))
  through_rows(model, pivot_rows(model, rank, approx$tol, control$threads))
}

# The factor's covariance is DTC's on the pivots, so alpha is DTC's residuals over their noise.
#' @export
solve_approx.approx_icf <- function(approx, model, control) {
  solution <- NextMethod()
  solution$approx$rank <- point_count(model)
  posterior <- solution$posterior
  rows <- model$rows
  points <- model$placement$inducing
  error <- drop(rows$targets %*% utils::tail(posterior$w, ncol(rows$targets))) -
    kernel_sum(model$spec$kernel, rows$x, points, posterior$inducing_weights, control)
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
  features <- gp$times(gp$k(gp$x, fit$model$placement$inducing), t(fit$posterior$whitener))
  times_left <- function(columns) {
    gp$times_covariance(columns) - gp$noise * columns -
      gp$times(features, gp$times(features, columns, flip = TRUE))
  }
  u <- gp$times(cbind(features, gp$h), fit$posterior$root) / gp$noise
  prior <- in_chunks(n, 64L, function(rows) diag(gp$k(take_rows(gp$x, rows))))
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
