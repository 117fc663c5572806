# What GPLasso and ICF share: a low-rank factor of the kernel matrix, at the pilot's values.

check_rank <- function(rank) if (identical(rank, Inf)) .Machine$integer.max else check_count(rank)

#' DTC at the pilot's values, which the rows chosen will complete
#' @param columns Number: how many more columns than the factor's the work holds.
#' @noRd
factor_model <- function(model, rank, columns, control) {
  n <- as.double(nrow(model$x))
  rank <- min(rank, n)
  what <- paste("A factor of rank", format_count(rank), "on", format_count(n), "rows")
  remedy <- "a smaller `rank`, or `approx_vfe()`"
  check_memory(n * (rank + columns) + 3 * rank^2, what, remedy, control)
  model$pilot <- setdiff(union(model$pilot, model$learn), "inducing")
  model <- pilot_model(learning(model, character()), control, 2000L)
  model[c("residual", "scheme")] <- list("noise", "full")
  model
}

#' @export
family_approx.approx_factor <- function(approx, family) {
  if (!is.null(family)) {
    remedy <- "`approx_vfe(inducing = \"variance\")`"
    refuse_family(family, paste0("`approx_", approx$name, "()`"), remedy)
  }
  approx
}

#' @export
start_approx.approx_factor <- function(approx, model, control) {
  abort("unsupported", approx$label, " has no smooth objective. Try `approx_dtc()`.")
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

#' @export
extend_approx.approx_factor <- function(approx, fit, new) {
  fit <- with_all_rows(fit)
  model <- frame_model(fit$data, fit$trend, fit$model$jitter)
  model <- c(model, fit$model[c("kernel", "parameters", "noise_sd", "noise_floor")])
  model$scales <- fit$scales
  solution <- fit_approx(approx, learning(model, character()), at_work(fit$control))
  fit$model[c("inducing", "noise_floor")] <- solution$model[c("inducing", "noise_floor")]
  solved <- intersect(c("approx", "posterior", "log_lik", "path"), names(solution))
  replace(fit, solved, solution[solved])
}
