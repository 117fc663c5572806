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
  found <- if (has_auto(spec$kernel$source)) sampled_errors(fit, data)
  shaped <- list(shape = NULL, relative = 1)
  if (length(found$errors) > 0L && takes_shape(spec$likelihood)) {
    steps <- shape_steps(spec, found$x, found$mean, stats::median(found$sd))
    shaped <- fit_shape(found$errors, found$x, found$mean, steps)
  }
  errors <- found$errors / sqrt(shaped$relative)
  short <- if (is_lone_series(spec)) latest_factor(errors, found$x[, spec$scales$time])
  factor <- max(short, tail_factor(errors))^2 * rest / (rest - q) * (1 + q / n)
  fit$model$spec$likelihood$interval_df <- max(rest - q, 1)
  revise(fit, calibration = list(factor = factor, shape = shaped$shape))
}

# Whether the kernel and any noise were learned under the weak prior, with no value given by the
# user, and with no custom term, whose parameters the prior does not know.
is_wholly_learned <- function(spec) {
  table <- spec$parameters
  silent <- table$role == "noise" & table$value == 0
  whole <- "kernel" %in% spec$learn && (learns_noise(spec) || any(silent)) &&
    !any(table$given & !silent)
  whole && identical(spec$prior, "weak") && length(custom_terms(spec$kernel)) == 0L
}

# A shape would move the mean of a transformed response, and `dispersion` is the user's own shape.
takes_shape <- function(likelihood) {
  is_normal(likelihood) && !likelihood$varies && is.null(likelihood[["stacked"]])
}

#' The calibration of a `start`, for a model that holds all its values and has its inputs
#' @noRd
inherited_calibration <- function(start, spec) {
  held <- !any(c("kernel", "noise") %in% spec$learn) && spec$likelihood$conjugate &&
    identical(start$noise_sd, noise_of(spec$likelihood))
  found <- if (held) start[["calibration"]]
  if (!takes_shape(spec$likelihood) || !identical(start$columns, spec$scales$inputs)) {
    found$shape <- NULL
  }
  found
}

#' The factor, at least one, by which 95% intervals must grow to cover 95% of standardised errors
#'
#' The target of 95% is lowered by its standard error, so that chance alone seldom widens intervals.
#' @noRd
tail_factor <- function(errors) {
  if (length(errors) == 0L) {
    return(1)
  }
  share <- 0.95 - sqrt(0.95 * 0.05 / length(errors))
  max(stats::quantile(abs(errors), share, names = FALSE) / stats::qnorm(0.975), 1)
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
#' @return A list of their standardised `errors`, their inputs `x`, and the `mean` and latent `sd`
#'   of their predictions. It lacks rows that the others cannot predict.
#' @noRd
sampled_errors <- function(fit, data) {
  likelihood <- likelihood_of(fit)
  rows <- spaced_rows(length(data$y), tuning$calibration[["rows"]])
  own <- working_data(likelihood, take_data(data, rows))
  found <- if (likelihood$conjugate) leave_out_cheaply(fit, data, rows, own$y)
  variance <- pmax(found$variance, 0)
  errors <- found$error / sqrt(variance + regression_noise(likelihood, own))
  known <- which(is.finite(errors))
  list(
    errors = errors[known], x = take_rows(own$x, known), mean = (own$y - found$error)[known],
    sd = sqrt(variance[known])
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
  gridded <- has_grid(fit$model)
  if (gridded) data <- take_data(data, rows)
  model <- model_of(fit, likelihood_rows(likelihood_of(fit), data, fit$trend))
  if (gridded) {
    found <- engine_leave_out(model, fit$posterior, threads_of(fit))
    return(list(error = model_response(model) - found$mean, variance = found$variance))
  }
  trend <- ncol(model_trend(model)) > 1L # neighbours take out an intercept themselves
  count <- tuning$calibration[["neighbours"]]
  unless_singular(local_leave_out(unplaced(model), rows, count, threads_of(fit), trend))
}
