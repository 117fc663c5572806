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
  size <- scaled_value(likelihood, weights)
  copies <- weight_roles(likelihood, weights)$copies
  at <- expected_logistic(likelihood, mean - log(size), variance)
  slope <- copies * (y * at$q - size * at$p)
  list(
    value = copies * (y * at$log_p + size * at$log_q - lbeta(size, y + 1) - log(y + size)),
    slope = slope, precision = copies * (y + size) * at$pq,
    gradient = sum(copies * size * (at$log_q + digamma(y + size) - digamma(size)) - slope)
  )
}

#' @export
log_zero_chance.family_negbin <- function(likelihood, link, weights) {
  size <- scaled_value(likelihood, weights)
  value <- size * stats::plogis(log(size) - link, log.p = TRUE)
  slope <- -size * stats::plogis(link - log(size))
  cbind(value, slope, value - slope)
}

#' @export
response_given.family_negbin <- function(likelihood, link, weights) {
  size <- rep_len(scaled_value(likelihood, weights), length(link))
  mu <- bounded_exp(link)
  list(
    variance = (mu + mu^2 / size) / weight_roles(likelihood, weights)$copies,
    cdf = function(y) stats::pnbinom(y, size, mu = mu),
    # qnbinom() searches step by step, which takes minutes for a large mean and a small size.
    quantile = function(level) {
      high <- mu + sqrt((mu + mu^2 / size) / (1 - level)) # by Chebyshev's inequality
      search_quantile(level, 0 * high, ceiling(high), TRUE, function(rows, y) {
        stats::pnbinom(y, size[rows], mu = mu[rows])
      })
    }
  )
}

#' @export
scale_of.family_negbin <- function(likelihood) new_scale("size", 1)
