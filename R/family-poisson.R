poisson_family <- function() count_family("poisson", "Poisson")

count_family <- function(name, label, ...) {
  new_family(
    name, label, "log", "a whole number of at least 0 (for a rate, give an `offset()`)", ...,
    discrete = TRUE, parents = "family_counts"
  )
}

#' The log chance that a count is zero, at known latent values
#' @return A matrix of that, and its derivatives by the latent value and the parameters' logarithms.
#' @noRd
log_zero_chance <- function(likelihood, link, weights) UseMethod("log_zero_chance")

#' @export
log_zero_chance.family_poisson <- function(likelihood, link, weights) {
  matrix(-bounded_exp(link), length(link), 2L)
}

#' @export
valid_response.family_counts <- function(likelihood, y, weights) {
  y >= 0 & abs(y - round(y)) <= 1e-8 * pmax(y, 1)
}

#' @export
working_response.family_counts <- function(likelihood, y, weights) log(y + 0.3)

# Measuring the latent value from log(y) avoids cancellation for counts in the millions.
#' @export
expected_density.family_poisson <- function(likelihood, y, weights, mean, variance) {
  rate <- bounded_exp(mean + variance / 2)
  value <- stats::dpois(round(y), y, log = TRUE) + y * (mean - log(pmax(y, 1))) + y - rate
  list(value = weights * value, slope = weights * (y - rate), precision = weights * rate)
}

#' @export
response_given.family_poisson <- function(likelihood, link, weights) {
  rate <- bounded_exp(link)
  list(
    variance = rate / weights, cdf = function(y) stats::ppois(y, rate),
    quantile = function(level) stats::qpois(level, rate)
  )
}

#' @export
conventions.family_poisson <- function(likelihood) {
  revise(NextMethod(), stats_family = stats::poisson())
}
