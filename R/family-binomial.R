# The response is the share of successes, and its weight the number of trials.

binomial_family <- function(link) {
  new_family(
    "binomial", "binomial", link,
    "0 or 1, or a proportion whose `weights` are its trials (without trials, use `family_beta()`)",
    discrete = TRUE, counts_rows = FALSE
  )
}

#' @export
valid_response.family_binomial <- function(likelihood, y, weights) {
  y == 0 | y == 1 | (y > 0 & y < 1 & weights > 1)
}

#' @export
working_response.family_binomial <- function(likelihood, y, weights) {
  link_functions(likelihood)$linkfun((weights * y + 0.25) / (weights + 0.5))
}

#' @export
expected_density.family_binomial <- function(likelihood, y, weights, mean, variance) {
  yes <- weights * y
  no <- weights - yes
  found <- if (likelihood$link == "logit") {
    at <- expected_logistic(likelihood, mean, variance)
    list(
      value = yes * at$log_p + no * at$log_q, slope = yes * at$q - no * at$p,
      precision = weights * at$pq
    )
  } else {
    outcomes <- if (likelihood$link == "probit") probit_outcomes else cloglog_outcomes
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
response_given.family_binomial <- function(likelihood, link, weights) {
  p <- inverse_link(likelihood, link)
  trials <- pmax(round(weights), 1)
  list(
    variance = p * (1 - p) / weights,
    cdf = function(y) stats::pbinom(floor(y * trials + 1e-6), trials, p),
    quantile = function(level) stats::qbinom(level, trials, p) / trials
  )
}

#' @export
bind_likelihood.family_binomial <- function(likelihood, frame) {
  name <- frame$blueprint$response
  if (is_labelled(response_type(frame$blueprint))) likelihood <- with_classes(likelihood, frame)
  levels <- likelihood$levels
  if (length(levels) > 2L) {
    abort(
      "data", "`", name, "` has ", length(levels), " classes, ", enumerate(levels, "\""),
      ", and `binomial()` takes two. Use `family_multinomial()` or `family_ordinal()`."
    )
  }
  data <- observe_rows(likelihood, frame, frame$blueprint)
  seen <- data$y[(data$weights %||% 1) > 0]
  if (all(seen == 0) || all(seen == 1)) refuse_single_class(name, c(seen, 0)[[1L]])
  likelihood
}

#' @export
response_grain.family_binomial <- function(likelihood, weights) 1 / pmax(round(weights), 1)

#' @export
conventions.family_binomial <- function(likelihood) {
  revise(NextMethod(), stats_family = stats::binomial(likelihood$link))
}

# Where every row has only successes or only failures, the weights count identical rows.
#' @export
row_copies.family_binomial <- function(likelihood, y, weights, seen = y) {
  counted <- y %in% 0:1 & all(seen %in% 0:1)
  factor_where(counted, weights %||% 1)
}
