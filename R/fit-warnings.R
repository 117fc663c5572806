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

#' Warn when learning has gone wrong in a known way
#' @param model The model with all the frame's rows.
#' @param outcome String, as from `minimise()`.
#' @noRd
warn_of_poor_fit <- function(fit, model, outcome, control) {
  if (outcome == "max_iter") {
    warn(
      "convergence", "The optimiser had not converged after ", control$max_iter,
      " iterations. Raise `max_iter` in `gp_control()`, or continue with `start = fit`."
    )
  } else if (outcome == "stalled" && !interpolates(fit)) {
    warn(
      "convergence", "The optimiser stopped short of an optimum, where rounding error hides any ",
      "further gain. The data may have almost no noise: try giving a small `noise_sd`."
    )
  }
  if (length(fit$learned) == 0L || control$max_iter == 0L) {
    return(invisible())
  }
  if (fit$scales$flat) {
    warn("constant", "The trend fits the response exactly, so there is nothing to learn.")
  } else if (interpolates(fit)) {
    warn(
      "noise_collapsed", "The noise sd has collapsed towards zero, so the fit interpolates. ",
      "Unless the data have no noise, give `noise_sd` and leave \"noise\" out of `learn`, or use ",
      "a smoother kernel."
    )
  } else if ("kernel" %in% fit$learned && explains_nothing(fit, model)) {
    warn(
      "all_noise",
      "The kernel explains nothing: the fit calls all that the trend leaves noise. If ",
      "you expect a signal, try `gp_control(restarts = 5)`, shorter starting length-scales, fewer ",
      "inputs or a larger approximation."
    )
  }
}

# A rough part can stand in for the noise, and the intervals then still hold.
interpolates <- function(fit) {
  learns_noise(fit$model$spec) && noise_of(likelihood_of(fit)) < 2e-4 * fit$scales$noise &&
    !has_feature(fit$model, "rough")
}

# Compares with independent noise. Each free parameter gains about half a unit by chance alone.
explains_nothing <- function(fit, model) {
  if (!holds_rows(fit) || !learns_noise(fit$model$spec)) {
    return(FALSE) # the variance of a sample of shards is too rough for this
  }
  n <- row_count(model)
  weights <- model$rows$weights %||% 1
  variance <- mean(weights * model_response(model)^2)
  noise_only <- -(log(2 * pi * variance) + 1 - mean(log(weights))) / 2
  gain <- fit$log_lik - counted_rows(fit) * noise_only
  n >= 10L && noise_of(likelihood_of(fit))^2 > 0.7 * variance &&
    isTRUE(gain < (1 + sum(fit$model$spec$parameters$free)) / 2)
}
