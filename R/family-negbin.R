#' @rdname families
#' @export
family_negbin <- function(size = NULL) {
  count_family("negbin", "negative binomial", size = if (!is.null(size)) check_positive(size))
}

#' @export
own_parameters.family_negbin <- function(likelihood, y, weights, scales) {
  family_parameter("size", likelihood$size, 3, 1e-3, 1e7)
}

# As a function of the latent value less log(size), this is y successes and `size` failures.
#' @export
expected_density.family_negbin <- function(likelihood, y, weights, mean, variance) {
  size <- likelihood$values
  at <- expected_logistic(likelihood, mean - log(size), variance)
  slope <- weights * (y * at$q - size * at$p)
  list(
    value = weights * (y * at$log_p + size * at$log_q - lbeta(size, y + 1) - log(y + size)),
    slope = slope, precision = weights * (y + size) * at$pq,
    gradient = sum(weights * size * (at$log_q + digamma(y + size) - digamma(size)) - slope)
  )
}

#' @export
response_given.family_negbin <- function(likelihood, link, weights) {
  size <- likelihood$values
  mu <- bounded_exp(link)
  list(
    variance = (mu + mu^2 / size) / weights, cdf = function(y) stats::pnbinom(y, size, mu = mu),
    # qnbinom() searches step by step, which takes minutes for a large mean and a small size.
    quantile = function(level) {
      high <- mu + sqrt((mu + mu^2 / size) / (1 - level)) # by Chebyshev's inequality
      search_quantile(level, 0 * high, ceiling(high), TRUE, function(rows, y) {
        stats::pnbinom(y, size, mu = mu[rows])
      })
    }
  )
}
