# Checks of how the optimiser divided the variance between signal and noise.

# The figure is the noise variance over the variance about the trend.
judge_signal <- function(evidence) {
  fit <- evidence$fit
  if (!evidence$learned) {
    return(NULL)
  }
  if (fit$scales$flat) {
    advice <- "The trend fits the response exactly, so there is nothing to learn."
    return(new_verdict(NA, TRUE, advice, kind = "constant"))
  }
  table <- fit$model$spec$parameters
  # The variance of a sample of shards is too rough for this.
  applies <- holds_rows(fit) && fit$n >= 10L && learns_noise(fit$model$spec) &&
    any(table$free & table$group == "kernel")
  # A mixed model whose variances are near zero has simply found no effects of its groups.
  if (applies && !is_mixed(fit$model)) judge_against_noise(modelled_fit(fit))
}

judge_against_noise <- function(fit) {
  data <- regression_data(fit)
  weights <- noise_weights(likelihood_of(fit), data) %||% 1
  variance <- mean(weights * detrended(fit$trend, data, trend_columns(fit$trend, data$h))^2)
  noise_share <- noise_of(likelihood_of(fit))^2 / variance
  noise_only <- -(log(2 * pi * variance) + 1 - mean(log(weights))) / 2
  gain <- fit$log_lik - counted_rows(fit) * noise_only
  # Each free parameter gains about half a unit by chance alone.
  if (!isTRUE(noise_share > 0.7 && gain < (1 + sum(fit$model$spec$parameters$free)) / 2)) {
    return(new_verdict(noise_share, FALSE))
  }
  rows <- take_data(data, spaced_rows(fit$n, 300L))
  rows$y <- predict_encoded(fit, rows, "mean")$mean
  fitted <- detrended(fit$trend, rows, trend_columns(fit$trend, rows$h))
  explained <- mean((noise_weights(likelihood_of(fit), rows) %||% 1) * fitted^2) / variance
  if (explained < 0.02) {
    return(new_verdict(
      noise_share, TRUE, "The kernel explains almost nothing: its fitted values have under 2% of ",
      "the variance that the trend leaves. If you expect a signal, try ",
      "`gp_control(restarts = 5)`, shorter starting length-scales, fewer inputs or a larger ",
      "approximation. For a simulator that has no noise, give `noise_sd = 0`.",
      kind = "all_noise"
    ))
  }
  inputs <- length(fit$blueprint$inputs)
  new_verdict(
    noise_share, fit$n < 10L * inputs && is.null(find_repeats(data$x)),
    "The fit takes most of the variation for noise, but ", fit$n, " rows are too few to tell ",
    "noise from a quickly changing function of ", inputs, " inputs. If the response has no noise, ",
    "as from a simulator, give `noise_sd = 0`."
  )
}

judge_interpolation <- function(evidence) {
  fit <- evidence$fit
  if (evidence$learned && learns_noise(fit$model$spec) && !fit$scales$flat) {
    new_verdict(
      noise_of(evidence$likelihood) / fit$scales$noise, interpolates(fit),
      "The noise sd has collapsed towards zero, so the fit interpolates. Unless the data have no ",
      "noise, give `noise_sd` and leave \"noise\" out of `learn`, or use a smoother kernel.",
      kind = "noise_collapsed"
    )
  }
}

# A rough part can stand in for the noise, and the intervals then still hold.
interpolates <- function(fit) {
  learns_noise(fit$model$spec) && noise_of(likelihood_of(fit)) < 2e-4 * fit$scales$noise &&
    !has_feature(fit$model, c("rough", "series"))
}

# Without noise, rounding error always ends the optimiser's search, which is then no fault.
lacks_noise <- function(fit) {
  likelihood <- likelihood_of(fit)
  interpolates(fit) || (likelihood$conjugate && noise_of(likelihood) == 0)
}
