# Normal errors. The one parameter is the noise sd, and a weight divides the noise variance.

#' @param kind Character: classes derived from the normal likelihood.
#' @param ... Passed to `new_likelihood()`.
#' @noRd
normal_likelihood <- function(kind = NULL, ...) {
  new_likelihood(
    c(kind, "likelihood_normal"), "normal", "normal", "identity", "a number", ...,
    counts_rows = FALSE, conjugate = TRUE
  )
}

# fit-varying.R and fit-responses.R have the methods of these two.
varying_likelihood <- function(likelihood = normal_likelihood()) {
  sides <- c(likelihood$sides, "dispersion")
  with_class(revise(likelihood, sides = sides, counts_rows = FALSE), "likelihood_varying")
}

#' @param responses List of the `labels` and `units`, and perhaps each one's noise variance
#'   `relative` to that of the long table.
#' @noRd
responses_likelihood <- function(responses, blueprint) {
  labels <- responses$labels
  normal_likelihood(
    "likelihood_responses",
    labels = labels, units = responses$units, stacked = blueprint$stacked,
    relative = responses[["relative"]] %||% rep(1, length(labels)),
    by_code = match(blueprint$types[[blueprint$stacked]]$levels, utf8_labels(labels))
  )
}

#' @export
with_noise.likelihood_normal <- function(likelihood, frame, noise_sd, varies) {
  if (!is.null(frame$responses)) {
    if (length(noise_sd) > 1L) refuse_for_responses()
    likelihood <- responses_likelihood(frame$responses, frame$blueprint)
  }
  if (varies && length(noise_sd) > 1L) {
    abort("argument", "Give each row's `noise_sd` or a `dispersion` to learn it from, not both.")
  }
  if (varies && isTRUE(noise_sd == 0)) {
    abort("argument", "`noise_sd = 0` means no noise, so there is no `dispersion` to learn.")
  }
  if (!varies) {
    return(likelihood)
  }
  with_class(varying_likelihood(likelihood), intersect("likelihood_responses", class(likelihood)))
}

# A noise sd of zero is held fixed, unless the user asks to `learn` it. Known noise for each row
# becomes weights, scaled so that a new row has the rows' mean variance.
read_noise <- function(noise_sd, frame, learn) {
  if (length(noise_sd) <= 1L) {
    value <- if (!is.null(noise_sd)) check_number(noise_sd, 0)
    return(list(value = value, known = identical(value, 0) && !"noise" %in% learn))
  }
  if (!is.numeric(noise_sd)) reject("noise_sd", "numeric", noise_sd)
  noise_sd <- per_row(noise_sd, frame, "noise_sd")
  if (!all(is.finite(noise_sd) & noise_sd > 0)) {
    abort("argument", "A `noise_sd` for each row must be positive and finite.")
  }
  variance <- noise_sd^2 / (frame$weights %||% 1)
  list(value = sqrt(mean(variance)), weights = mean(variance) / variance, known = TRUE)
}

noise_parameter <- function(value, scales, held = FALSE) {
  new_parameters(
    "noise_sd", value %||% (scales$noise / 3), 1e-5 * scales$noise,
    100 * max(scales$noise, scales$total), "noise",
    given = !is.null(value), held = held, typical = scales$noise / 2, group = "noise"
  )
}

#' @export
valid_response.likelihood_normal <- function(likelihood, y, weights) TRUE

#' @export
working_response.likelihood_normal <- function(likelihood, y, weights) y

#' @export
noise_of.likelihood_normal <- function(likelihood) likelihood$values

#' @export
regression_noise.likelihood_normal <- function(likelihood, weights, latent = NULL) {
  floored_noise(likelihood)^2 / (weights %||% 1)
}

#' The sd of new responses
#' @param weights Numeric, or `NULL` for the sd of their mean.
#' @noRd
predictive_sd <- function(likelihood, weights, latent) {
  sqrt(latent$variance + likelihood$values^2 / (weights %||% Inf))
}

# A density needs a positive sd, so it keeps any noise that was added as jitter.
density_sd <- function(likelihood, weights, latent) {
  sqrt(latent$variance + regression_noise(likelihood, weights))
}

#' @export
predictive_log_density.likelihood_normal <- function(likelihood, y, weights, latent) {
  stats::dnorm(y, latent$mean, density_sd(likelihood, weights, latent), log = TRUE)
}

#' @export
predictive_quantile.likelihood_normal <- function(likelihood, level, weights, latent) {
  reach <- stats::qt(level, likelihood$interval_df)
  latent$mean + reach * predictive_sd(likelihood, weights, latent)
}

#' @export
quantile_residuals.likelihood_normal <- function(likelihood, y, weights, latent) {
  (y - latent$mean) / predictive_sd(likelihood, weights, latent)
}

#' @export
draw_responses.likelihood_normal <- function(likelihood, drawn, weights, blueprint) {
  drawn$mean + likelihood$values / sqrt(weights) * stats::rnorm(length(drawn$mean))
}

#' @export
response_residuals.likelihood_normal <- function(likelihood, type, y, weights, latent) {
  (y - latent$mean) * if (type %in% c("pearson", "deviance")) sqrt(weights) else 1
}

#' @export
check_prediction.likelihood_normal <- function(likelihood, type, se, interval, joint) {
  check_choice(type, c("response", "link", "terms", "quantile", "survival"))
}

#' @export
predictive_cdf.likelihood_normal <- function(likelihood, y, weights, latent) {
  stats::pt((y - latent$mean) / density_sd(likelihood, weights, latent), likelihood$interval_df)
}

#' @export
scale_of.likelihood_normal <- function(likelihood) new_scale("noise sd", -1 / 2)

#' @export
conventions.likelihood_normal <- function(likelihood) {
  list(
    sigma = likelihood$values, residual_scale = likelihood$values, family = NULL,
    stats_family = stats::gaussian(), residuals = residual_types, left_out = c("fit", "se.fit"),
    component = "noise", constant_normal = TRUE
  )
}

#' @export
print.likelihood_normal <- function(x, digits = NULL, ...) {
  cat("Noise sd: ", format(x$values, digits = digits), "\n", sep = "")
  invisible(x)
}
