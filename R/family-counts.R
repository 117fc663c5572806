count_family <- function(name, label, ...) {
  new_likelihood(
    name, label, "log", "a whole number of at least 0 (for a rate, give an `offset()`)", ...,
    discrete = TRUE, parents = "family_counts"
  )
}

poisson_family <- function() count_family("poisson", "Poisson")

#' @rdname families
#' @export
family_negbin <- function(size = NULL) {
  size <- if (!is.null(size)) check_positive(size)
  count_family("negbin", "negative binomial", size = size, scale = new_scale("size", 1))
}

#' @export
valid_response.family_counts <- function(likelihood, y, weights) {
  y >= 0 & (likelihood$quasi | abs(y - round(y)) <= 1e-8 * pmax(y, 1))
}

# A zero may be an extra one, so under inflation zeros start at half the median positive count.
#' @export
working_response.family_counts <- function(likelihood, y, weights) {
  if (likelihood$zeros == "inflated") y[y == 0] <- stats::median(c(y[y > 0], 1)) / 2 - 0.3
  log(if (likelihood$truncated) pmax(y, 1) - 0.7 else y + 0.3)
}

#' @export
own_parameters.family_counts <- function(likelihood, y, weights, scales) {
  share <- clamp(stats::weighted.mean(y == 0, weights) / 2, 0.01, 0.5)
  join_parameters(
    if (!is.null(likelihood$scale)) family_parameter("size", likelihood$size, 3, 1e-3, 1e7),
    if (likelihood$zeros == "inflated") {
      family_parameter("zero_odds", NULL, share / (1 - share), 1e-8, 1e4)
    }
  )
}

#' @export
response_given.family_poisson <- function(likelihood, link, weights) {
  rate <- bounded_exp(link)
  list(
    variance = rate, cdf = function(y) stats::ppois(y, rate), log_zero = function() -rate,
    quantile = function(level) stats::qpois(level, rate)
  )
}

#' @export
response_given.family_negbin <- function(likelihood, link, weights) {
  size <- rep_len(scaled_value(likelihood, weights), length(link))
  mu <- bounded_exp(link)
  variance <- mu + mu^2 / size
  cdf <- function(rows, y) stats::pnbinom(y, size[rows], mu = mu[rows])
  list(
    variance = variance, cdf = function(y) cdf(TRUE, y),
    log_zero = function() -size * log1p(mu / size),
    # qnbinom() searches step by step, which takes minutes for a large mean and a small size.
    quantile = function(level) search_quantile(level, mu, sqrt(variance), TRUE, cdf),
    draw = function() as.double(stats::rnbinom(length(mu), size, mu = mu))
  )
}
