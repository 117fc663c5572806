# Learning the calibration of solved-calibration.R.

#' Calibrate a fit whose hyperparameters were all learned under the weak prior
#'
#' The q hyperparameters count as further coefficients in a linear model with n rows and p trend
#' columns. The residual variance is then too small by a factor of (n - p - q) / (n - p), the
#' variance of prediction errors is larger by a share q / n, and intervals use Student's t. With the
#' automatic kernel, the leave-one-out errors then give the shape, and any further factor.
#'
#' @param data The fit's rows, or for shards their sample.
#' @param n Number: how many rows the hyperparameters were learned from.
#' @noRd
calibrate <- function(fit, data, n) {
  spec <- spec_of(fit)
  rest <- max(n - length(fit$trend$centre), 1)
  q <- determined_count(spec$parameters) - 1 + tuning$step_cost * length(used_steps(spec))
  q <- min(q, rest / 2)
  found <- if (has_auto(spec$kernel$source) && spec$likelihood$conjugate) sampled_errors(fit, data)
  errors <- found$errors
  shaped <- if (length(errors) > 0L && takes_shape(spec$likelihood)) {
    fit_shape(found, shape_steps(spec, found, data$x))
  }
  if (!is.null(shaped)) {
    total <- function(relative) found$variance + relative * found$noise
    errors <- errors * sqrt(total(1) / total(shaped$relative))
  }
  short <- if (is_lone_series(spec)) latest_factor(errors, found$rows$x[, spec$scales$time])
  # Among crowded inputs the prior holds the noise up, and may have made the errors too small.
  size <- if (length(errors) > 0L) clamp(sqrt(mean(errors^2)), 0.5, 1) else 1
  least <- size^min(spec$scales$crowding / n, 1)
  factor <- max(least, short, tail_factor(errors))^2 * rest / (rest - q) * (1 + q / n)
  fit$model$spec$likelihood$interval_df <- max(rest - q, 1)
  revise(fit, calibration = list(factor = factor, shape = shaped$shape))
}

# Whether the kernel and any noise were learned under the weak prior, with no custom term, whose
# parameters the prior does not know.
is_wholly_learned <- function(spec) {
  silent <- spec$likelihood$conjugate && noise_of(spec$likelihood) == 0
  whole <- "kernel" %in% spec$learn && (learns_noise(spec) || silent)
  whole && identical(spec$prior, "weak") && length(custom_terms(spec$kernel)) == 0L
}

# `dispersion` is the user's own shape.
takes_shape <- function(likelihood) {
  likelihood$conjugate && !likelihood$varies && likelihood$values > 0
}

#' The calibration of a `start`, for a fit that holds all its values
#' @noRd
inherited_calibration <- function(start, fit) {
  likelihood <- likelihood_of(fit)
  held <- likelihood$conjugate && identical(start$noise_sd, noise_of(likelihood)) &&
    identical(start$values, parameter_values(fit$model$spec, "kernel"))
  found <- if (held) start[["calibration"]]
  if (!takes_shape(likelihood) || !identical(start$columns, shape_inputs(fit))) found$shape <- NULL
  found
}

#' The factor by which 95% intervals must grow to cover 95% of standardised errors
#'
#' The target of 95% is lowered by its standard error, so that chance alone seldom widens intervals.
#' @noRd
tail_factor <- function(errors) {
  if (length(errors) > 0L) {
    share <- 0.95 - sqrt(0.95 * 0.05 / length(errors))
    stats::quantile(abs(errors), share, names = FALSE) / stats::qnorm(0.975)
  }
}

#' How many times larger the last quarter of a series' errors are than all of them
#'
#' Forecasts continue from the latest rows, which in a short series are too few to show a shape.
#' @noRd
latest_factor <- function(errors, times) {
  latest <- utils::tail(errors[order(times)], ceiling(length(errors) / 4))
  if (any(errors != 0)) sqrt(mean(latest^2) / mean(errors^2))
}

#' Leave out some rows of a fit with normal errors
#' @return A list of their standardised `errors`, the encoded `rows`, and their predictions' `mean`,
#'   latent `variance` and `noise` variance. It lacks rows that the others cannot predict.
#' @noRd
sampled_errors <- function(fit, data) {
  likelihood <- likelihood_of(fit)
  rows <- spaced_rows(length(data$y), tuning$calibration[["rows"]])
  own <- working_data(likelihood, take_data(data, rows))
  found <- leave_out_cheaply(fit, data, rows, own$y)
  variance <- pmax(found$variance, 0)
  noise <- rep_len(regression_noise(likelihood, own), length(rows))
  errors <- found$error / sqrt(variance + noise)
  known <- which(is.finite(errors))
  list(
    errors = errors[known], rows = take_data(own, known), mean = (own$y - found$error)[known],
    variance = variance[known], noise = noise[known]
  )
}

#' Each row's `error` and latent `variance`: by the fit's own formula where that is quick, and
#' otherwise from the row's nearest neighbours
#' @param y Numeric: the working responses of those `rows`.
#' @noRd
leave_out_cheaply <- function(fit, data, rows, y) {
  distinct <- max(fit$model$placement$merged %||% fit$n)
  if (holds_rows(fit) && is_dense(fit$model) && distinct <= auto_sizes(1)$pilot) {
    found <- leave_out_modelled(fit)
    return(list(error = y - found$mean[rows], variance = found$variance[rows]))
  }
  summed <- inherits(fit$approx, c("approx_basis", "approx_vfe"))
  if (summed) data <- take_data(data, rows)
  model <- model_of(fit, likelihood_rows(likelihood_of(fit), data, fit$trend))
  if (summed) {
    found <- engine_leave_out(model, fit$posterior, threads_of(fit))
    return(list(error = model_response(model) - found$mean, variance = found$variance))
  }
  trend <- ncol(model_trend(model)) > 1L # neighbours take out an intercept themselves
  count <- tuning$calibration[["neighbours"]]
  unless_singular(local_leave_out(unplaced(model), rows, count, threads_of(fit), trend))
}
