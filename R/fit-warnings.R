#' Say where a solution needed more jitter than was asked for
#' @noRd
report_jitter <- function(solution) {
  spec <- solution$model$spec
  if (solution$posterior$jitter > solution$model$placement$jitter) {
    inform(
      "jitter", "The jitter was raised to ", format(solution$posterior$jitter),
      " of the signal variance, because some inducing points nearly coincide."
    )
  }
  noise_sd <- noise_of(spec$likelihood)
  if (spec$likelihood$floor > max(noise_sd, if (noise_sd == 0) 1e-6 * spec$scales$noise)) {
    inform(
      "jitter", "A noise sd of ", format(spec$likelihood$floor, digits = 2L),
      " was used as jitter, because the covariance is singular with less."
    )
  }
}

#' Warn when the optimiser has stopped short
#' @param outcome String, as from `minimise()`.
#' @noRd
report_outcome <- function(fit, outcome, control) {
  if (outcome == "max_iter") {
    warn(
      "convergence", "The optimiser had not converged after ", control$max_iter,
      " iterations. Raise `max_iter` in `gp_control()`, or continue with `start = fit`."
    )
  } else if (outcome == "stalled" && !lacks_noise(fit)) {
    warn(
      "convergence", "The optimiser stopped short of an optimum, where rounding error hides any ",
      "further gain. The data may have almost no noise: try giving a small `noise_sd`."
    )
  }
}

fit_time_checks <- function() {
  list(
    signal = judge_signal, interpolation = judge_interpolation, weights = judge_weights,
    overdispersion = judge_overdispersion, overlap = judge_overlap, geometry = judge_geometry,
    identified = judge_identified
  )
}

#' Warn of the failures that make a finished fit's results wrong
#' @param control A `gp_control()`.
#' @noRd
report_failures <- function(fit, control) {
  evidence <- new_evidence(fit, length(fit$learned) > 0L && control$max_iter > 0L, folds = FALSE)
  # Only a response whose sd exceeds its mean can have most of its intervals reach below zero.
  y <- evidence$data$y
  wide <- evidence$learned && is_never_negative(evidence) && isTRUE(stats::sd(y) > mean(y))
  checks <- c(fit_time_checks(), if (wide) list(judge_counts, judge_positive))
  for (verdict in run_checks(checks, evidence)) {
    if (!is.null(verdict$kind)) verdict$signal(verdict$kind, verdict$advice)
  }
}
