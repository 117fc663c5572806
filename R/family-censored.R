# Responses that are known only to lie between limits. On the link's scale each is the latent value
# plus an error of a standard form: normal, or for the Weibull the logarithm of an exponential.

#' @rdname families
#' @export
family_weibull <- function() {
  new_family(
    "weibull", "Weibull", "log", "positive", errors = "extreme", parents = "family_censored"
  )
}

#' The form of a likelihood that reads a `Surv()` response, or an error
#' @noRd
censored_form <- function(likelihood, response) {
  if (inherits(likelihood, "family_censored")) {
    return(likelihood)
  }
  if (!likelihood$name %in% c("normal", "lognormal")) {
    abort(
      "unsupported", "The ", likelihood$label, " family cannot fit the censored response `",
      response, "`. Use `gaussian()`, `family_lognormal()` or `family_weibull()`."
    )
  }
  new_family(
    paste0("censored_", likelihood$name), paste("censored", likelihood$label), likelihood$link,
    if (likelihood$link == "log") "positive" else "a number",
    counts_rows = FALSE, errors = "normal", parents = "family_censored"
  )
}

# Each error distribution has its log `density`, the log probabilities `below` and `above` a value,
# the `slope` of the log density, and its `quantile`.
standard_errors <- list(
  normal = list(
    density = function(z) stats::dnorm(z, log = TRUE), slope = function(z) -z,
    below = function(z) stats::pnorm(z, log.p = TRUE),
    above = function(z) stats::pnorm(-z, log.p = TRUE), quantile = stats::qnorm
  ),
  extreme = list(
    density = function(z) ifelse(z == Inf, -Inf, z - tamed_exp(z)),
    slope = function(z) 1 - tamed_exp(z, 1L),
    below = function(z) ifelse(z < -30, z, log(-expm1(-exp(z)))),
    above = function(z) -tamed_exp(z), quantile = function(level) log(-log1p(-level))
  )
)

far_error <- 15

#' The exponential or its derivative, continued as a parabola beyond `far_error`
#'
#' No converged fit lies that far out. A search that overshoots comes back in one step, and nothing
#' overflows.
#' @noRd
tamed_exp <- function(z, derivative = 0L) {
  past <- pmax(z - far_error, 0)
  exp(pmin(z, far_error)) * switch(derivative + 1L, 1 + past + past^2 / 2, 1 + past, 1)
}

#' Each row's error `scale` and `copies`, and the `sign` of d log(scale) / d log(parameter)
#' @noRd
error_scales <- function(likelihood, weights) {
  roles <- weight_roles(likelihood, weights)
  sign <- if (likelihood$errors == "normal") 1 else -1
  list(scale = likelihood$values^sign / sqrt(roles$precision), copies = roles$copies, sign = sign)
}

#' Responses' limits on the link's scale
#' @noRd
link_limits <- function(likelihood, y) {
  limits <- limits_of(y)
  if (likelihood$link == "log") lapply(limits, function(limit) log(pmax(limit, 0))) else limits
}

#' @export
bind_likelihood.family_censored <- function(likelihood, frame) {
  limits <- link_limits(likelihood, frame$y)
  open <- c(all(limits$upper == Inf), all(limits$lower == -Inf))
  if (is_marked(frame$y) && all(is.infinite(limits$upper - limits$lower)) && any(open)) {
    abort(
      "data", "`", frame$blueprint$response, "` is censored in every row, all on the same side, ",
      "so nothing says how ", c("large", "small")[open][[1L]], " it is."
    )
  }
  NextMethod()
}

# An interval may begin at zero.
#' @export
valid_response.family_censored <- function(likelihood, y, weights) {
  likelihood$link != "log" | (y > 0 & !(limits_of(y)$lower < 0 & is.finite(limits_of(y)$lower)))
}

#' @export
working_response.family_censored <- function(likelihood, y, weights) {
  link_functions(likelihood)$linkfun(y)
}

#' @export
own_parameters.family_censored <- function(likelihood, y, weights, scales) {
  if (likelihood$errors == "normal") {
    unit <- scales$noise * sqrt(mean(weights))
    return(family_parameter("noise_sd", likelihood[["noise_sd"]], unit / 2, unit / 1e3, unit * 100))
  }
  family_parameter("shape", NULL, 2 / scales$noise, 1e-2 / scales$noise, 1e3 / scales$noise)
}

#' @export
with_noise.family_censored <- function(likelihood, frame, noise_sd, varies) {
  if (likelihood$errors == "normal" && length(noise_sd) == 1L) {
    likelihood$noise_sd <- check_positive(noise_sd)
    noise_sd <- NULL
  }
  with_noise.gp_family(likelihood, frame, noise_sd, varies)
}

#' @export
expected_density.family_censored <- function(likelihood, y, weights, mean, variance) {
  at <- error_scales(likelihood, rep_len(weights, length(mean)))
  limits <- link_limits(likelihood, y)
  exact <- limits$lower == limits$upper
  ends <- lapply(limits, function(limit) (limit - mean) / at$scale)
  spread <- variance / at$scale^2
  closed <- exact | (likelihood$errors == "extreme" & ends$upper == Inf & ends$lower > -Inf)
  found <- matrix(0, length(mean), 4L)
  closed_form <- if (likelihood$errors == "normal") exact_normal else exact_extreme
  found[closed, ] <- closed_form(ends$lower[closed], spread[closed], exact[closed])
  found[!closed, ] <- between_limits(
    standard_errors[[likelihood$errors]], ends$lower[!closed], ends$upper[!closed], spread[!closed]
  )
  unit <- ifelse(exact, log(at$scale) + if (likelihood$link == "log") limits$lower else 0, 0)
  list(
    value = at$copies * (found[, 1L] - unit), slope = at$copies * found[, 2L] / at$scale,
    precision = at$copies * found[, 3L] / at$scale^2,
    gradient = at$sign * sum(at$copies * (found[, 4L] - exact))
  )
}

# These three take errors and their variances in units of the scale. Their columns are the expected
# log density, its slope and precision in those units, and its derivative by the log of the scale.

exact_normal <- function(z, variance, exact) {
  squared <- z^2 + variance
  cbind(-(log(2 * pi) + squared) / 2, z, rep(1, length(z)), squared)
}

exact_extreme <- function(z, variance, exact) {
  at <- z + variance / 2
  rate <- tamed_exp(at, 1L)
  cbind(
    exact * z - tamed_exp(at), rate - exact, tamed_exp(at, 2L), rate * (z + variance) - exact * z
  )
}

between_limits <- function(errors, lower, upper, variance) {
  at <- function(rows, shift) {
    ends <- cbind(lower[rows], upper[rows]) - shift
    value <- log_chance(errors, ends[, 1L], ends[, 2L])
    rates <- exp(pmin(errors$density(ends) - value, 200))
    # Far in the extreme form's upper tail, that difference of logs loses all precision.
    far <- which(ends[, 1L] > far_error)
    rates[far, ] <- cbind(-errors$slope(ends[far, 1L]), 0 * far)
    moments <- rates * replace(ends, is.infinite(ends), 0)
    cbind(value, rates[, 1L] - rates[, 2L], moments[, 1L] - moments[, 2L])
  }
  if (length(lower) == 0L) {
    return(matrix(0, 0L, 4L))
  }
  sd <- sqrt(variance)
  if (max(sd) < 1e-4) { # the precision is a central difference
    all <- seq_along(lower)
    point <- at(all, 0)
    change <- at(all, -1e-4)[, 2L] - at(all, 1e-4)[, 2L]
    return(cbind(point[, 1:2, drop = FALSE], change / 2e-4, point[, 3L]))
  }
  sd <- pmax(sd, 1e-4)
  found <- normal_average(0 * sd, sd, function(rows, shift, z) {
    point <- at(rows, shift)
    cbind(point[, 1:2, drop = FALSE], -point[, 2L] * z, point[, 3L])
  })
  cbind(found[, 1:2, drop = FALSE], found[, 3L] / sd, found[, 4L])
}

#' The log probability between two standardised errors, computed from the nearer tail
#' @noRd
log_chance <- function(errors, lower, upper) {
  high <- lower > 0
  more <- less <- numeric(length(lower))
  more[high] <- errors$above(lower[high])
  less[high] <- errors$above(upper[high])
  more[!high] <- errors$below(upper[!high])
  less[!high] <- errors$below(lower[!high])
  more + log(-expm1(pmin(less - more, -1e-300)))
}

#' @export
response_given.family_censored <- function(likelihood, link, weights) {
  at <- error_scales(likelihood, weights)
  errors <- standard_errors[[likelihood$errors]]
  functions <- link_functions(likelihood)
  list(
    variance = (at$scale * functions$mu.eta(link))^2 / at$copies, # to first order
    cdf = function(y) exp(errors$below((functions$linkfun(y) - link) / at$scale)),
    quantile = function(level) functions$linkinv(link + at$scale * errors$quantile(level))
  )
}

#' @export
mean_given.family_censored_lognormal <- function(likelihood, link, weights = 1) {
  mean_given.family_lognormal(likelihood, link, weights)
}

#' @export
mean_given.family_weibull <- function(likelihood, link, weights = 1) {
  bounded_exp(link + lgamma(1 + 1 / (likelihood$values * sqrt(weights))))
}

#' @export
scale_of.family_censored <- function(likelihood) {
  normal <- likelihood$errors == "normal"
  name <- if (normal) "noise sd" else "shape"
  new_scale(name, if (normal) -1 / 2 else 1 / 2, likelihood$link == "log")
}

#' @export
latent_name.family_censored <- function(likelihood, response) {
  if (likelihood$link == "log") paste0("log(", response, ")") else response
}

#' @export
conventions.family_censored <- function(likelihood) {
  revise(NextMethod(), sigma = error_scales(likelihood, 1)$scale)
}
