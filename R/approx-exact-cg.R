# The exact GP when its Cholesky factor is too large. Such a fit is a Vecchia fit, whose
# approximation is kept in `approx$nearby`, with its means and trend replaced by those that
# conjugate gradients find.

#' @param approx A value of `approx_exact()`.
#' @param n Integer: the number of rows.
#' @noRd
as_iterated <- function(approx, n, control) {
  m <- min(400L, n %/% 20L, affordable_points(n, control))
  approx$nearby <- approx_vecchia(m, "kmeans", 30L, min(200L, n))
  approx$objective <- "Log likelihood (Vecchia)"
  structure(approx, class = c("approx_cg", class(approx)))
}

#' @export
check_cost.approx_cg <- function(approx, model, control) {
  n <- row_count(model)
  what <- paste("An iterative solve on", format_count(n), "rows")
  check_memory(iteration_memory(n, ncol(model$rows$targets)), what, "`approx_vfe()`", control)
  check_cost(approx$nearby, model, control)
}

#' @export
place_points.approx_cg <- function(approx, ...) place_points(approx$nearby, ...)

#' @export
place_residual.approx_cg <- function(approx, ...) place_residual(approx$nearby, ...)

#' @export
solve_approx.approx_cg <- function(approx, model, control) {
  # The user did not choose the number of inducing points, so a message about it would confuse.
  solution <- suppressMessages(solve_approx(approx$nearby, model, control), "leangp_message_size")
  found <- solve_by_iteration(solution$model, approx$tol, approx$steps, control)
  solution$posterior[c("nearby_w", "row_weights")] <- list(solution$posterior$w, found$row_weights)
  solution$posterior$w[point_count(model) + seq_along(found$trend)] <- -found$trend
  approx[c("nearby", "taken", "error")] <- list(solution$approx, found$steps, found$error)
  if (approx$error > approx$tol) warn_of_tolerance(approx)
  c(revise(solution, approx = approx), note = paste0(
    "Variances and the likelihood come from ", format(approx$nearby),
    ", whose intervals tend to be wide."
  ))
}

warn_of_tolerance <- function(approx) {
  remedy <- if (approx$taken == approx$steps) {
    "Raise `steps` in `approx_exact()`."
  } else {
    "More steps would not help. Use a larger `noise_sd`, a rougher kernel or `approx_vecchia()`."
  }
  warn(
    "tolerance", "Conjugate gradients left a residual of ", format(approx$error, digits = 2L),
    " after ", approx$taken, " steps, above the tolerance of ", format(approx$tol),
    ", so the means may be poor. ", remedy,
    fields = list(residual = approx$error, steps = approx$taken)
  )
}

#' The Vecchia fit within a fit by conjugate gradients
#' @noRd
nearby_fit <- function(fit) {
  check_whole(approx = inherits(fit$approx$nearby, "approx_vecchia"))
  fit$posterior$w <- fit$posterior$nearby_w
  revise(fit, approx = fit$approx$nearby)
}

#' @export
format.approx_cg <- function(x, ...) {
  paste0(
    x$label, " by conjugate gradients (steps = ", x$taken, ", residual = ",
    format(x$error, digits = 2L), ", tol = ", format(x$tol), ")"
  )
}

#' @export
predict_approx.approx_cg <- function(approx, fit, x, h, want, anchor = x, ...) {
  check_dots_empty(...)
  found <- if (want != "mean") predict_approx(approx$nearby, nearby_fit(fit), x, h, want)
  replace(as.list(found), "mean", list(mean_from_rows(fit, x, h)))
}

#' @export
leave_out_approx.approx_cg <- function(approx, fit) leave_out_approx(approx$nearby, nearby_fit(fit))

#' @export
sum_errors.approx_cg <- function(approx, fit, sums) sum_errors(approx$nearby, nearby_fit(fit), sums)

#' @export
extend_placement.approx_cg <- function(approx, fit, added) {
  model <- extend_placement(approx$nearby, nearby_fit(fit), added)
  check_cost(approx, model, fit$control)
  model
}
