#' Say what had to differ from the request
#' @noRd
report_adjustments <- function(fit, approx, setup) {
  asked <- approx[["m"]]
  if (!is.null(asked) && fit$approx[["m"]] < asked) {
    inform(
      "size", "Using m = ", fit$approx[["m"]], " rather than ", asked,
      ": the data have no more points that the kernel can tell apart."
    )
  }
  if (fit$posterior$jitter > setup$control$jitter) {
    inform(
      "jitter", "The jitter was raised to ", format(fit$posterior$jitter),
      " of the signal variance, because some inducing points nearly coincide."
    )
  }
  if (fit$model$noise_floor > max(fit$model$noise_sd, setup$model$noise_floor)) {
    inform(
      "jitter", "A noise sd of ", format(fit$model$noise_floor, digits = 2L),
      " was used as jitter, because the covariance is singular with less."
    )
  }
}

#' Warn when learning has gone wrong in a known way
#' @noRd
warn_of_poor_fit <- function(fit, setup) {
  if (!fit$converged) {
    warn(
      "convergence", "The optimiser had not converged after ", setup$control$max_iter,
      " iterations. Raise `max_iter` in `gp_control()`, or continue with `start = fit`."
    )
  }
  if (length(fit$learned) == 0L || setup$control$max_iter == 0L) {
    return(invisible())
  }
  if (setup$scales$flat) {
    warn("constant", "The trend fits the response exactly, so there is nothing to learn.")
  } else if ("noise" %in% fit$learned && fit$model$noise_sd < 2e-4 * setup$scales$noise) {
    warn(
      "noise_collapsed",
      "The noise sd has collapsed towards zero, so the fit interpolates. Unless ",
      "the data have no noise, give `noise_sd` and leave \"noise\" out of `learn`, or use a ",
      "smoother kernel."
    )
  } else if (all(c("kernel", "noise") %in% fit$learned) && explains_nothing(fit, setup)) {
    warn(
      "all_noise",
      "The kernel explains nothing: the fit calls all that the trend leaves noise. If ",
      "you expect a signal, try `gp_control(restarts = 5)`, shorter starting length-scales, fewer ",
      "inputs or a larger approximation."
    )
  }
}

# Compares with independent noise. Each free parameter gains about half a unit by chance alone.
explains_nothing <- function(fit, setup) {
  if (!is.null(fit$shards)) {
    return(FALSE) # a sample's variance is too rough for this
  }
  model <- setup$model
  if (!is.null(fit$model$subset)) model <- model_rows(model, fit$model$subset)
  n <- nrow(model$x)
  weights <- model$weights %||% 1
  variance <- mean(weights * model_response(model)^2)
  noise_only <- -(log(2 * pi * variance) + 1 - mean(log(weights))) / 2
  n >= 10L && isTRUE(fit$log_lik - n * noise_only < 1 + sum(fit$model$kernel$table$free) / 2)
}
