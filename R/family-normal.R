# Errors that are normal on the link's scale. The one parameter is their sd, and a weight divides
# their variance. Unless responses are censored, the engine solves such a model directly.

normal_likelihood <- function(..., name = "normal", label = name, link = "identity",
                              parents = NULL) {
  new_likelihood(
    name, label, link, if (link == "identity") "a number" else positive_amount, ...,
    parents = c(parents, if (name != "normal") "family_normal"), density = "normal",
    counts_rows = FALSE, conjugate = TRUE, scale = new_scale("noise_sd", -1 / 2, link != "identity")
  )
}

positive_amount <- "positive (for zeros, see `family_tweedie()` and `family_hurdle()`)"

#' The likelihood of several responses in one long table, whose methods are in fit-responses.R
#' @param responses List of the `labels` and `units`, and perhaps each one's noise variance
#'   `relative` to that of the long table.
#' @noRd
responses_likelihood <- function(responses, blueprint) {
  labels <- responses$labels
  normal_likelihood(
    name = "responses", label = "normal", labels = labels, units = responses$units,
    stacked = blueprint$stacked, relative = responses[["relative"]] %||% rep(1, length(labels)),
    by_code = match(blueprint$types[[blueprint$stacked]]$levels, utf8_labels(labels))
  )
}

#' A likelihood with the noise that the user asked for, or an error
#' @param noise_sd As in `sparse_gp()`.
#' @param varies Logical: whether there is a `dispersion` formula.
#' @noRd
with_noise <- function(likelihood, frame, noise_sd, varies) {
  refuse <- function(bad, ..., kind = "argument") if (bad) abort(kind, ...)
  each <- length(noise_sd) > 1L
  if (!is.null(frame$responses)) {
    if (each) refuse_for_responses()
    likelihood <- responses_likelihood(frame$responses, frame$blueprint)
  }
  refuse(
    each && likelihood$zeros == "hurdle" && likelihood$conjugate,
    "A hurdle takes one `noise_sd`. For each row's, give `weights`.", kind = "unsupported"
  )
  refuse(
    !likelihood$conjugate && (each || (!is.null(noise_sd) && likelihood$density != "normal")),
    "`noise_sd` is for a normal response. Leave it out, or give `weights`."
  )
  if (!likelihood$conjugate && !is.null(noise_sd)) likelihood$noise_sd <- check_positive(noise_sd)
  if (varies) {
    refuse(
      is.null(likelihood$scale), "The ", likelihood$label, " family has no scale for `dispersion` ",
      "to vary. For counts use `family_negbin()`, and for proportions `family_beta()`.",
      kind = "unsupported"
    )
    refuse(each, "Give each row's `noise_sd` or a `dispersion` to learn it from, not both.")
    refuse(isTRUE(noise_sd == 0), "`noise_sd = 0` means no noise, so there is no `dispersion`.")
  }
  revise(likelihood, varies = varies)
}

# A noise sd of zero is held fixed, unless the user asks to `learn` it. Known noise for each row
# becomes weights, scaled so that a new row has the rows' mean variance.
read_noise <- function(noise_sd, frame, learn) {
  if (length(noise_sd) <= 1L) {
    value <- if (!is.null(noise_sd)) check_number(noise_sd, 0)
    known <- identical(value, 0) && !"noise" %in% learn
    if (known) check_repeats_agree(frame)
    return(list(value = value, known = known))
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

# A censored response's interval may begin at zero.
#' @export
valid_response.family_normal <- function(likelihood, y, weights) {
  if (likelihood$link == "identity") {
    return(TRUE)
  }
  lower <- limits_of(y)$lower
  y > 0 & !(lower < 0 & is.finite(lower))
}

#' @export
working_response.family_normal <- function(likelihood, y, weights) {
  if (likelihood$link == "identity") y else link_functions(likelihood)$linkfun(y)
}

#' @export
own_parameters.family_normal <- function(likelihood, y, weights, scales) {
  unit <- scales$noise * sqrt(mean(weights))
  family_parameter("noise_sd", likelihood[["noise_sd"]], unit / 2, unit / 1e3, unit * 100)
}

#' @export
response_given.family_normal <- function(likelihood, link, weights) {
  sd <- scaled_value(likelihood, weights)
  functions <- link_functions(likelihood)
  list(
    variance = (sd * functions$mu.eta(link))^2, # to first order
    cdf = function(y) stats::pnorm(functions$linkfun(y), link, sd),
    quantile = function(level) functions$linkinv(stats::qnorm(level, link, sd)),
    draw = function() functions$linkinv(link + sd * stats::rnorm(length(link)))
  )
}

#' @export
sigma_of.family_normal <- function(likelihood) likelihood$values

check_repeats_agree <- function(frame) {
  same <- if (ncol(frame$x) > 0L) find_repeats(cbind(frame$x, frame$h))
  y <- unmarked(frame$y)
  alike <- function(values) abs(values - values[match(same, same)]) <= 1e-6 * diff(range(values))
  apart <- if (!is.null(same)) which(!alike(y) & alike(frame$offset %||% (0 * y)))
  if (length(apart) > 0L) {
    abort(
      "data", "Row ", frame$rows[[apart[[1L]]]], " has the inputs of an earlier row but another ",
      "response, so `noise_sd` cannot be 0. Leave it out, or average the repeats."
    )
  }
}
