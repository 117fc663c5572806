# Counts with extra zeros. The count part and the zero part are fitted alternately. Each gets what
# it needs from the other through the marks (extra columns) attached to its responses.

# The counts' marks are the log odds of an extra zero. The count part's last parameter multiplies
# those odds, so that the overall share of extra zeros is learned with its other parameters and few
# alternations are needed.
inflated_family <- function(counts) {
  counts <- revise(counts, name = paste0("inflated_", counts$name))
  with_class(replace(counts, "moves_odds", TRUE), "family_inflated")
}

uninflated <- function(likelihood) {
  if (inherits(likelihood, "family_inflated")) {
    likelihood$values <- likelihood$values[-length(likelihood$values)]
  }
  without_class(likelihood, "family_inflated")
}

odds_shift <- function(likelihood) log(likelihood$values[[length(likelihood$values)]])

#' @export
own_parameters.family_inflated <- function(likelihood, y, weights, scales) {
  odds <- family_parameter("zero_odds", if (!likelihood$moves_odds) 1, 1, 1e-4, 1e3)
  counts <- NextMethod()
  if (is.null(counts)) odds else join_parameters(counts, odds)
}

#' @export
reported_values.family_inflated <- function(likelihood, spec) {
  values <- NextMethod()
  values[names(values) != "zero_odds"]
}

# A zero may be an extra one, so zeros start at half the median positive count.
#' @export
working_response.family_inflated <- function(likelihood, y, weights) {
  log(ifelse(y == 0, stats::median(c(y[y > 0], 1)) / 2, y + 0.3))
}

#' @export
scale_of.family_inflated <- function(likelihood) NULL

#' @export
response_given.family_inflated <- function(likelihood, link, weights) {
  response_given(uninflated(likelihood), link, weights)
}

log_sum <- function(first, second) pmax(first, second) + log1p(exp(-abs(first - second)))

#' @export
expected_density.family_inflated <- function(likelihood, y, weights, mean, variance) {
  counts <- uninflated(likelihood)
  odds <- marks_of(y)[, 1L] + odds_shift(likelihood)
  zero <- y == 0
  some <- function(values, rows) if (length(values) == length(y)) values[rows] else values
  other <- expected_density(
    counts, unmarked(y)[!zero], weights[!zero], mean[!zero], some(variance, !zero)
  )
  held <- list(odds = odds[zero], weights = weights[zero])
  zeros <- integrated_density(mean[zero], some(variance, zero), function(rows, link) {
    at <- log_zero_chance(counts, link, 1)
    extra <- stats::plogis(held$odds[rows] - at[, 1L])
    either <- log_sum(held$odds[rows], at[, 1L])
    held$weights[rows] * cbind(either, (1 - extra) * at[, -1L, drop = FALSE], extra)
  })
  joined <- function(name) replace(fill_rows(other[[name]], !zero), zero, zeros[[name]])
  value <- joined("value") + weights * stats::plogis(-odds, log.p = TRUE)
  if (is.null(zeros$slope)) {
    return(list(value = value))
  }
  gradient <- zeros$gradient + c(other$gradient, -sum(weights * stats::plogis(odds)))
  precision <- joined("precision")
  if (all(variance == 0)) precision <- weights * inflated_information(counts, mean, odds)
  list(value = value, slope = joined("slope"), precision = precision, gradient = gradient)
}

# A zero's observed information may be negative, so with no kernel the standard errors use the
# expected information.
inflated_information <- function(counts, link, odds) {
  at <- log_zero_chance(counts, link, 1)
  whole <- bounded_exp(2 * link) / pmax(response_given(counts, link, 1)$variance, 1e-300)
  extra <- stats::plogis(odds - at[, 1L])
  stats::plogis(-odds) * (whole - exp(at[, 1L]) * at[, 2L]^2 * extra)
}

# The zero part's responses say which rows are zero, and their marks are the log chance that the
# counts give a zero. It predicts the chance of an extra zero, as a binomial would.
excess_family <- function() {
  with_class(revise(binomial_family("logit"), name = "excess"), "family_excess")
}

#' @export
expected_density.family_excess <- function(likelihood, y, weights, mean, variance) {
  if (!is_marked(y)) {
    return(NextMethod())
  }
  counted <- marks_of(y)[, 1L]
  zero <- unmarked(y)
  own <- expected_logistic(likelihood, mean, variance)
  shifted <- expected_logistic(likelihood, mean - counted, variance)
  precision <- own$pq - zero * shifted$pq
  if (all(variance == 0)) precision <- own$pq * shifted$p * -expm1(counted)
  list(
    value = weights * (own$log_q + zero * (mean - shifted$log_p)),
    slope = weights * (zero * shifted$p - own$p), precision = weights * precision
  )
}

#' @export
working_response.family_excess <- function(likelihood, y, weights) y - 1.5
