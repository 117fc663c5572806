# The response is the share of successes, and its weight the number of trials.

binomial_family <- function(link) {
  new_family(
    "binomial", "binomial", link,
    "0 or 1, or a proportion whose `weights` are its trials (without trials, use `family_beta()`)",
    discrete = TRUE, counts_rows = FALSE
  )
}

#' @export
valid_response.family_binomial <- function(family, y, weights) {
  y == 0 | y == 1 | (y > 0 & y < 1 & weights > 1)
}

#' @export
working_response.family_binomial <- function(family, y, weights) {
  link_functions(family)$linkfun((weights * y + 0.25) / (weights + 0.5))
}

#' @export
expected_density.family_binomial <- function(family, y, weights, mean, variance) {
  yes <- weights * y
  no <- weights - yes
  found <- if (family$link == "logit") {
    at <- expected_logistic(family, mean, variance)
    list(
      value = yes * at$log_p + no * at$log_q, slope = yes * at$q - no * at$p,
      precision = weights * at$pq
    )
  } else {
    outcomes <- if (family$link == "probit") probit_outcomes else cloglog_outcomes
    integrated_density(mean, variance, function(rows, link) outcomes(link, yes[rows], no[rows]))
  }
  mixed <- which(y > 0 & y < 1)
  found$value[mixed] <- found$value[mixed] - log1p(weights[mixed]) -
    lbeta(yes[mixed] + 1, no[mixed] + 1)
  found
}

probit_outcomes <- function(link, yes, no) {
  log_p <- stats::pnorm(link, log.p = TRUE)
  log_q <- stats::pnorm(-link, log.p = TRUE)
  peak <- stats::dnorm(link, log = TRUE)
  cbind(yes * log_p + no * log_q, yes * exp(peak - log_p) - no * exp(peak - log_q))
}

cloglog_outcomes <- function(link, yes, no) {
  rate <- bounded_exp(pmax(link, -200))
  cbind(
    yes * (log(-expm1(-rate)) + pmin(link + 200, 0)) - no * rate,
    yes * rate / expm1(rate) - no * rate
  )
}

#' @export
response_given.family_binomial <- function(family, link, weights) {
  p <- inverse_link(family, link)
  trials <- pmax(round(weights), 1)
  list(
    variance = p * (1 - p) / weights,
    cdf = function(y) stats::pbinom(floor(y * trials + 1e-6), trials, p),
    quantile = function(level) stats::qbinom(level, trials, p) / trials
  )
}
