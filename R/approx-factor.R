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

#' @export
predict_approx.approx_factor <- function(approx, fit, x, h, want, anchor = x, variance = "factor",
                                         steps = 100L, ...) {
  variance <- check_choice(variance, c("factor", "dtc", "upper", "lower", "cg"))
  own <- if (variance == "dtc") want else "mean"
  found <- predict_approx.gp_approx(approx, fit, x, h, own, ...)
  if (want == own) {
    return(found)
  }
  if (variance != "factor") {
    if (want == "covariance") abort("unsupported", "This `variance` gives no joint covariance.")
    found$variance <- exact_variance(fit, x, h, variance, check_count(steps))
    return(found)
  }
  # The error of the sparse mean is the full GP's error, plus its distance from the full GP's mean.
  full <- predict_approx.gp_approx(approx, factor_fit(fit), x, h, want)
  gap <- found$mean - full$mean
  found[[want]] <- full[[want]] + if (want == "covariance") tcrossprod(gap) else gap^2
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
