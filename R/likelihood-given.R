# A family's distribution at known latent values, with any truncation at zero wrapped round it.

# Below this a truncated count is almost always 1, and differences from 1 would be lost to rounding.
least_truncated_link <- -15

#' As `response_given()`, with both `quantile()` and `draw()`
#' @noRd
part_given <- function(likelihood, link, weights) {
  if (likelihood$quasi) {
    abort(
      "unsupported", "A quasi family gives no distribution for new responses. Use ",
      "`family_negbin()` for counts, or `binomial()` with a group `(1 | id)` for each row."
    )
  }
  if (likelihood$truncated) link <- pmax(link, least_truncated_link)
  given <- response_given(likelihood, link, weights)
  if (likelihood$truncated) given <- truncated_counts(given, bounded_exp(link))
  given$draw <- given$draw %||% function() given$quantile(stats::runif(NROW(link)))
  given
}

truncated_counts <- function(whole, mean) {
  rest <- -expm1(whole$log_zero())
  list(
    variance = pmax(whole$variance / rest - (mean / rest)^2 * (1 - rest), 1e-12),
    cdf = function(y) (y >= 1) * pmax(1 - (1 - whole$cdf(y)) / rest, 0),
    quantile = function(level) pmax(whole$quantile(pmin(1 - rest * (1 - level), 1 - 1e-15)), 1)
  )
}

part_variance <- function(likelihood, link, weights) {
  part_given(revise(likelihood, quasi = FALSE), link, weights)$variance
}

#' As `mean_given()`
#' @noRd
part_mean <- function(likelihood, link, weights = 1) {
  if (!likelihood$truncated) {
    return(mean_given(likelihood, link, weights))
  }
  link <- pmax(link, least_truncated_link)
  bounded_exp(link) / -expm1(response_given(likelihood, link, weights)$log_zero())
}

#' The expected information of one response about its latent value
#' @noRd
expected_information <- function(likelihood, link, weights) {
  given <- response_given(likelihood, link, weights)
  given[["information"]] %||% {
    slope <- link_functions(likelihood)$mu.eta(link)
    slope * (slope / given$variance)
  }
}
