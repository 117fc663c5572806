# Zero-truncated counts: the positive part of a hurdle. The latent value is the log mean of the
# counts before truncation.

truncated_family <- function(counts) {
  counts <- revise(counts, name = paste0("truncated_", counts$name))
  with_class(counts, "family_truncated")
}

untruncated <- function(likelihood) without_class(likelihood, "family_truncated")

#' @export
working_response.family_truncated <- function(likelihood, y, weights) log(pmax(y, 1) - 0.7)

#' @export
expected_density.family_truncated <- function(likelihood, y, weights, mean, variance) {
  copies <- weight_roles(likelihood, weights)$copies
  scaling <- integrated_density(mean, variance, function(rows, link) {
    zero <- log_zero_chance(likelihood, pmax(link, -300), weights[rows])
    value <- -log(-expm1(zero[, 1L])) - pmin(link + 300, 0)
    copies[rows] * cbind(value, zero[, -1L, drop = FALSE] / expm1(-zero[, 1L]))
  })
  whole <- expected_density(untruncated(likelihood), y, weights, mean, variance)
  shared <- intersect(names(whole), names(scaling))
  Map(`+`, whole[shared], scaling[shared])
}

# Below this the count is almost always 1, and differences from 1 would be lost to rounding.
least_truncated_link <- -15

#' @export
mean_given.family_truncated <- function(likelihood, link, weights = 1) {
  link <- pmax(link, least_truncated_link)
  bounded_exp(link) / -expm1(log_zero_chance(likelihood, link, weights)[, 1L])
}

#' @export
response_given.family_truncated <- function(likelihood, link, weights) {
  link <- pmax(link, least_truncated_link)
  whole <- response_given(untruncated(likelihood), link, weights)
  copies <- weight_roles(likelihood, weights)$copies
  rest <- -expm1(log_zero_chance(likelihood, link, weights)[, 1L])
  mean <- bounded_exp(link) / rest
  list(
    variance = pmax(whole$variance / rest - mean^2 * (1 - rest) / copies, 1e-12),
    cdf = function(y) (y >= 1) * pmax(1 - (1 - whole$cdf(y)) / rest, 0),
    quantile = function(level) pmax(whole$quantile(pmin(1 - rest * (1 - level), 1 - 1e-15)), 1)
  )
}

#' @export
response_moments.family_truncated <- function(likelihood, mean, variance, weights = 1) {
  weights <- rep_len(weights, length(mean))
  found <- averaged_moments(mean, pmin(variance, widest_log_variance), function(link, rows) {
    cbind(mean_given(likelihood, link, weights[rows]))
  })
  revise(found, sd = found$sd * sqrt(pmax(variance / widest_log_variance, 1)))
}

#' @export
scale_of.family_truncated <- function(likelihood) {
  scale <- NextMethod()
  if (!is.null(scale)) revise(scale, moves_mean = TRUE)
}
