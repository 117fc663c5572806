# Checks that the family suits the values that the response takes.

judge_zeros <- function(evidence) {
  likelihood <- evidence$likelihood
  y <- evidence$data$y
  amounts <- is_never_negative(evidence) && !is_marked(y) && !is_whole(y) && has_true_zeros(y)
  left <- if (likelihood$discrete || amounts) evidence$left
  if (is.null(left)) {
    return(NULL)
  }
  n <- length(left$y)
  chances <- if (amounts) 0 else predictive_cdf(likelihood, numeric(n), left$latent)
  seen <- sum(left$y == 0)
  expected <- sum(chances)
  sd <- sqrt(sum(chances * (1 - chances)))
  new_verdict(
    (seen - expected) / n, seen - expected > max(0.05 * n, 3 * sd, 4),
    "The response is zero in ", format_share(seen / n), " of the rows, where the fit expects ",
    format_share(expected / n), ". ", zeros_remedy(likelihood)
  )
}

zeros_remedy <- function(likelihood) {
  if (is_classifier(likelihood)) {
    "Fit two models: whether a row has any success, and then the `subset` of rows that have."
  } else if (!likelihood$discrete) {
    "Use `family = family_tweedie()` or `family = family_hurdle(family_lognormal())`."
  } else {
    paste0(
      "Use ", if (has_fixed_spread(likelihood)) "`family = family_negbin()` or ",
      "`family = family_hurdle(family_negbin())`."
    )
  }
}

# Whole numbers may be rounded measurements, so they fail only if they also behave like counts.
judge_counts <- function(evidence) {
  y <- evidence$data$y
  below <- if (is_never_negative(evidence) && could_be_counts(y)) below_zero(evidence)
  if (is.null(below)) {
    return(NULL)
  }
  if (all(y <= 1)) {
    return(new_verdict(
      below$share, TRUE, "The response is always 0 or 1, but is fitted as a number that could ",
      "take any value. Use `family = binomial()`.",
      kind = "family", signal = inform
    ))
  }
  # If leave-one-out means barely vary, their order just reflects the omitted responses.
  means <- evidence$left$latent$mean
  errors <- unshaped_errors(evidence)
  varies <- stats::sd(means) > 0.3 * stats::sd(evidence$left$y) && stats::sd(abs(errors)) > 0
  grows <- varies &&
    stats::cor(means, abs(errors), method = "spearman") * sqrt(length(errors)) > 3.3
  new_verdict(
    below$share, below$fails || (grows && !evidence$likelihood$varies),
    "The response looks like a count, and ",
    if (below$fails) below$text else "its spread grows with its mean",
    ". Use `family = family_negbin()` or `family = poisson()`.",
    if (all(y > 0)) paste(" Or is it a rounded amount?", positive_remedy(evidence)),
    kind = below$kind, signal = inform
  )
}

judge_positive <- function(evidence) {
  y <- evidence$data$y
  below <- if (is_never_negative(evidence) && !could_be_counts(y)) below_zero(evidence)
  if (!is.null(below)) {
    new_verdict(
      below$share, below$fails, "The response is never negative, but ", below$text, ". ",
      positive_remedy(evidence),
      kind = below$kind, signal = inform
    )
  }
}

#' How far a fit's predictions reach below zero
#' @return `NULL`, or a list of the `share` of lower limits that are negative; whether that `fails`,
#'   as it does only if the fit also expects several negative responses; its `text`; and the `kind`
#'   of message to give at fit time, if most limits are negative.
#' @noRd
below_zero <- function(evidence) {
  left <- if (has_noise(evidence)) evidence$left
  if (!is.null(left)) {
    chances <- stats::pnorm(left_out_errors(evidence$likelihood, revise(left, y = 0 * left$y)))
    share <- mean(chances > 0.025)
    list(
      share = share, fails = share > 0.1 && sum(chances) > 3, kind = if (share > 0.5) "family",
      text = paste(format_share(share), "of the 95% prediction intervals reach below zero")
    )
  }
}

positive_remedy <- function(evidence) {
  y <- evidence$data$y
  if (is_marked(y)) {
    "Use `family = family_lognormal()` or `family = family_weibull()`."
  } else if (any(y == 0) && !has_true_zeros(y)) {
    "If it is the logarithm of a count, fit the count with `family = family_negbin()`."
  } else if (any(y == 0)) {
    "Use `family = family_tweedie()`, or let `family = \"auto\"` choose."
  } else if (all(y < 1)) {
    "Use `family = family_lognormal()`, or for a proportion `family = family_beta()`."
  } else {
    "Use `family = family_lognormal()`, or let `family = \"auto\"` choose."
  }
}

# Whether one response is fitted on its own scale, by a family that allows any number.
is_plain_scale <- function(evidence) {
  evidence$likelihood$link == "identity" && !is_stacked(evidence)
}

# A response that is censored at zero may be negative.
is_never_negative <- function(evidence) {
  y <- evidence$data$y
  is_plain_scale(evidence) && all(if (is_marked(y)) y > 0 else y >= 0)
}

is_whole <- function(y) all(y == round(y))

# Whole numbers that are never small are more likely a rounded measurement.
could_be_counts <- function(y) !is_marked(y) && is_whole(y) && min(y) <= 10

# The logarithm of a count is often zero too.
has_true_zeros <- function(y) {
  counted <- function(base) all(base^y < 1e6 & abs(base^y - round(base^y)) < 1e-6)
  !any(vapply(c(exp(1), 2, 10), counted, NA))
}
