# The quantiles of the distribution in likelihood-predictive.R.

predictive_quantile <- function(likelihood, level, latent) {
  n <- length(latent$mean)
  level <- rep_len(level, n)
  if (!is.null(latent$zero)) level <- (level - latent$zero[, 3L]) / (1 - latent$zero[, 3L])
  latent$zero <- NULL
  least <- if (likelihood$name == "tweedie") predictive_cdf(likelihood, numeric(n), latent) else 0
  rows <- which(level > least)
  found <- if (length(rows) > 0L) part_quantile(likelihood, level[rows], latent_rows(latent, rows))
  replace(numeric(n), rows, found %||% 0)
}

part_quantile <- function(likelihood, level, latent) {
  link <- link_functions(likelihood)
  if (likelihood$conjugate) {
    return(link$linkinv(normal_quantile(likelihood, level, latent)))
  }
  slope <- link$mu.eta(latent$mean)
  noise <- part_variance(likelihood, latent$mean, precision_of(latent))
  cdf <- function(rows, y) predictive_cdf(likelihood, y, latent_rows(latent, rows))
  z <- stats::qnorm(level)
  if (likelihood$discrete) {
    grain <- response_grain(likelihood, latent)
    spread <- sqrt(noise + slope^2 * latent$variance) / grain
    guess <- link$linkinv(latent$mean) / grain + z * spread
    return(grain * search_quantile(level, guess, spread, TRUE, function(rows, count) {
      cdf(rows, count * grain[rows])
    }))
  }
  noise <- replace(noise / slope^2, is.na(noise / slope^2), 1)
  reach <- if (likelihood$link == "identity") Inf else 700
  spread <- sqrt(latent$variance + if (is.finite(reach)) log1p(pmin(noise, 1e6)) else noise)
  response <- function(at) link$linkinv(clamp(at, -reach, reach))
  search <- function(rows, guess) {
    search_quantile(level[rows], guess, spread[rows], FALSE, function(own, at) {
      replace(cdf(rows[own], response(at)), abs(at) > reach, (at > 0)[abs(at) > reach])
    })
  }
  features <- cbind(z, latent$mean, sqrt(latent$variance), log(spread))
  guess <- learned_guess(latent$mean + z * spread, spread, features, search)
  response(search(seq_along(guess), guess))
}

#' A quantile under normal errors, on the link's scale
#' @noRd
normal_quantile <- function(likelihood, level, latent) {
  sd <- predictive_sd(likelihood, latent)
  reach <- per_level(level, stats::qt, likelihood$interval_df) * sd
  rows <- which(scatter_of(latent) > 0)
  errors <- latent_rows(revise(latent, mean = 0 * sd), rows)
  plain <- revise(likelihood, link = "identity")
  reach[rows] <- search_quantile(level[rows], reach[rows], sd[rows], FALSE, function(own, at) {
    predictive_cdf(plain, at, latent_rows(errors, own))
  })
  latent$mean + reach
}

# Student's quantile is slow, and most rows share their level.
per_level <- function(level, quantile, ...) {
  levels <- unique(level)
  quantile(levels, ...)[match(level, levels)]
}

#' Correct the guesses for many rows by a cubic in their `features`, fitted to a few rows' answers
#'
#' Most rows then need one evaluation of the distribution function, rather than five.
#' @param search Function of some rows and their guesses, which gives their answers.
#' @noRd
learned_guess <- function(guess, spread, features, search) {
  if (length(guess) < 2000L || !all(is.finite(features))) {
    return(guess)
  }
  varied <- apply(features, 2L, function(values) max(values) > min(values))
  basis <- cbind(rep(1, length(guess)))
  if (any(varied)) {
    basis <- cbind(1, stats::poly(scale(features[, varied, drop = FALSE]), degree = 3L, raw = TRUE))
  }
  rows <- spaced_rows(length(guess), 200L)
  missed <- (search(rows, guess[rows]) - guess[rows]) / spread[rows]
  weights <- qr.coef(qr(basis[rows, ]), missed)
  change <- drop(basis %*% replace(weights, is.na(weights), 0))
  guess + spread * clamp(change, min(missed) - 1, max(missed) + 1)
}

#' `predictive_quantile()` for latent values that may be missing
#' @noRd
response_quantile <- function(likelihood, level, latent) {
  where_known(latent, function(latent, known) predictive_quantile(likelihood, level, latent))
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
