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

#' The least value at which each row's distribution function reaches a `level`
#'
#' Normal scores are nearly linear in the value, or in the logarithm of a count, so this is the
#' secant method on them. It halves the range that it has found whenever that method would leave it.
#' @param guess,spread Numeric: about where that is, and the distribution's sd there.
#' @param whole Logical: whether the values are counts.
#' @param cdf Function of some rows and a value for each.
#' @noRd
search_quantile <- function(level, guess, spread, whole, cdf) {
  score <- function(chance) stats::qnorm(clamp(chance, 1e-16, 1 - 1e-16))
  n <- length(guess)
  target <- rep_len(score(level), n)
  to <- if (whole) function(count) log(count + 1.5) else identity
  from <- if (whole) function(place) exp(pmin(place, 300)) - 1.5 else identity
  found <- at <- if (whole) pmax(round(guess), 0) else guess
  if (whole) spread <- spread / (at + 1.5)
  rows <- seq_len(n)
  low <- rep(if (whole) -1 else -Inf, n)
  high <- last <- last_error <- rep(Inf, n)
  for (step in 1:200) {
    if (length(rows) == 0L) break
    error <- score(cdf(rows, at)) - target[rows]
    low[error < 0] <- at[error < 0]
    high[error >= 0] <- at[error >= 0]
    place <- to(at)
    secant <- (place - last) / (error - last_error)
    if (step > 1L) spread <- pmin(ifelse(secant > 0, secant, Inf), 8 * spread, na.rm = TRUE)
    ahead <- from(place - spread * error)
    astray <- (ahead < low | ahead > high | (step > 5L & step %% 2L == 0L)) & is.finite(high - low)
    ahead[astray] <- from((to(low[astray]) + to(high[astray])) / 2)
    if (whole) ahead <- clamp(ceiling(ahead), low + 1, high - 1)
    close <- !whole & abs(error) < (if (step > 1L) 1e-3 else 1e-4) & !astray
    found[rows] <- if (whole) high else ahead
    open <- !close & (high - low > pmax(whole, 1e-12 * abs(at)))
    last <- place[open]
    last_error <- error[open]
    rows <- rows[open]
    at <- ahead[open]
    low <- low[open]
    high <- high[open]
    spread <- spread[open]
  }
  found
}
