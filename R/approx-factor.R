# What GPLasso and ICF share: a low-rank factor of the kernel matrix, at the pilot's values.

check_rank <- function(rank) if (identical(rank, Inf)) .Machine$integer.max else check_count(rank)

#' @param columns Number: how many more columns than the factor's the work holds.
#' @noRd
check_factor_memory <- function(model, rank, columns, control) {
  n <- as.double(row_count(model))
  rank <- min(rank, n)
  what <- paste("A factor of rank", format_count(rank), "on", format_count(n), "rows")
  remedy <- "a smaller `rank`, or `approx_vfe()`"
  check_memory(n * (rank + columns) + 3 * rank^2, what, remedy, control)
}

#' @export
pseudo_approx.approx_factor <- function(approx, model, refuse) {
  refuse(paste0("`approx_", approx$name, "()`"), "`approx_vfe(inducing = \"variance\")`")
}

#' @export
plan_approx.approx_factor <- function(approx, model, control) new_plan(approx, "pilot")

#' @export
objective_approx.approx_factor <- function(approx, model, control) {
  abort("unsupported", approx$label, " has no smooth objective. Try `approx_dtc()`.")
}

#' DTC through some of a model's rows
#' @noRd
through_rows <- function(model, rows) {
  placing(model, inducing = inputs_at(model, rows), residual = "noise", scheme = "full")
}

#' @export
predict_approx.approx_factor <- function(approx, fit, x, h, want, anchor = x, variance = "dtc",
                                         steps = 100L, ...) {
  variance <- check_choice(variance, c("dtc", "upper", "lower", "cg"))
  if (variance != "dtc" && want == "covariance") {
    abort("unsupported", "Only `variance = \"dtc\"` gives a joint covariance.")
  }
  found <- predict_approx.gp_approx(approx, fit, x, h, if (variance == "dtc") want else "mean", ...)
  if (variance != "dtc" && want == "variance") {
    found$variance <- exact_variance(fit, x, h, variance, check_count(steps))
  }
  found
}

# The rows are chosen afresh.
#' @export
extend_placement.approx_factor <- function(approx, fit, added) {
  model <- through_rows(observed_model(fit), 0L)
  check_cost(approx, model, fit$control)
  place_points(approx, model, at_work(fit$control))
}

#' @export
needs_noise.approx_factor <- function(approx, source) TRUE
