# The generics' defaults: use all rows and any inducing points, with a diagonal residual.

#' @export
bind_approx.gp_approx <- function(approx, frame) {
  if (!is_string(approx[["inducing"]] %||% "")) {
    approx$bound$points <- given_points(approx, frame)
    approx$m <- nrow(approx$bound$points)
  }
  approx
}

#' @export
pseudo_approx.gp_approx <- function(approx, model, refuse) {
  if (with_workers(model$rows$source) && !approx$adds_up) {
    refuse("Blocks on a cluster or in shards", "`approx_vfe()`")
  }
  approx
}

#' @export
plan_approx.gp_approx <- function(approx, model, control) {
  new_plan(approx, merged = if (approx$merges) mergeable_rows(model))
}

#' @export
objective_approx.gp_approx <- function(approx, model, control) approx

#' @export
choose_approx.gp_approx <- function(approx, model, control) list(approx = approx, model = model)

#' @export
check_cost.gp_approx <- function(approx, model, control) {
  m <- inducing_count(approx, row_count(model))
  what <- paste("A fit with", format_count(m), "inducing points")
  check_memory(12 * m^2, what, "a smaller `m`, or `approx_vecchia()`", control)
}

#' @export
place_points.gp_approx <- function(approx, model, control) {
  model <- placing(
    model,
    residual = approx$residual, scheme = approx$scheme, power = approx[["power"]]
  )
  m <- inducing_count(approx, row_count(model))
  points <- if (m > 0L) approx$bound$points %||% choose_inducing(model, approx$inducing, m, control)
  if (is.null(points)) model else placing(model, inducing = points)
}

#' @export
place_residual.gp_approx <- function(approx, model, control) model

#' @export
sample_model.gp_approx <- function(approx, model, size) random_sample(model, size)

#' @export
solve_approx.gp_approx <- function(approx, model, control) {
  solution <- solve_model(model, control)
  subset <- model$placement$subset
  if (!is.null(approx[["m"]] %||% approx[["inducing"]] %||% subset)) {
    m <- max(point_count(model), length(subset))
    if (isTRUE(m < approx[["m"]])) {
      inform(
        "size", "Using m = ", m, " rather than ", approx$m,
        ": the data have no more points that the kernel can tell apart."
      )
    }
    approx$m <- m
  }
  c(solution, list(approx = approx))
}

#' @export
predict_approx.gp_approx <- function(approx, fit, x, h, want, anchor = x, ...) {
  check_dots_empty(...)
  points <- fit$model$placement$inducing
  mean <- kernel_sum(fit$model$spec$kernel, x, points, fit$posterior$inducing_weights, fit$control)
  complete_prediction(mean, fit, model_of(fit), x, h, NULL, want)
}

#' @export
leave_out_approx.gp_approx <- function(approx, fit) {
  engine_leave_out(training_model(fit), fit$posterior, threads_of(fit))
}

#' @export
probe_approx.gp_approx <- function(approx, fit) {
  probe_rows(fit, spaced_rows(nrow(fit$data$x), 100L))
}

probe_left_out <- function(approx, fit) {
  variance <- leave_out_approx(approx, fit)$variance
  rows <- spaced_rows(length(variance), 100L)
  list(rows = rows, variance = variance[rows])
}

probe_rows <- function(fit, rows, ...) {
  merged <- fit$model$placement$merged
  first <- if (is.null(merged)) rows else match(rows, merged)
  x <- fit$data$x[first, , drop = FALSE]
  h <- trend_columns(fit$trend, fit$data$h[first, , drop = FALSE])
  list(rows = rows, variance = predict_approx(fit$approx, fit, x, h, "variance", ...)$variance)
}

#' @export
extend_placement.gp_approx <- function(approx, fit, added) observed_model(fit)

#' @export
extend_approx.gp_approx <- function(approx, fit, new) {
  if (!approx$adds_up) {
    return(solve_all_rows(fit, new))
  }
  model <- model_of(fit, likelihood_rows(likelihood_of(fit), new, fit$trend))
  with_solution(fit, solve_regression(model, threads_of(fit), function(own) {
    check_whole(sums = identical(lengths(own), lengths(fit$sums)))
    add_parts(fit$sums, own)
  }))
}

#' Solve a fit for all its rows, of which some are `new`
#' @noRd
solve_all_rows <- function(fit, new) {
  fit <- with_all_rows(fit)
  model <- extend_placement(fit$approx, fit, length(new$y))
  with_solution(fit, solve_approx(fit$approx, model, at_work(fit$control)))
}

#' @export
needs_noise.gp_approx <- function(approx, source) is_low_rank(approx)
