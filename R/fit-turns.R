# Noise that differs between rows enters a fit as weights, and is estimated from that fit's
# residuals, so the fit and the noise are updated alternately.

#' @param relative Numeric or `NULL`: each row's noise variance at the start, over `sigma()`'s.
#' @param rounds Integer: the most turns.
#' @param update Function of a fit and its `squared_residuals()`. It returns the rows' new
#'   `relative` variances, and whether they have `settled`.
#' @return The fit with the last variances.
#' @noRd
take_turns <- function(likelihood, request, frame, relative, rounds, update) {
  given <- frame$weights %||% 1
  refit <- function() {
    if (!is.null(relative)) frame$weights <- given / relative
    fit_frame(likelihood, request, frame)
  }
  for (round in seq_len(rounds)) {
    request$start <- quietly(refit())
    found <- update(request$start, squared_residuals(request$start, given))
    relative <- found$relative
    if (found$settled) break
  }
  refit()
}

#' Each row's estimate of the noise variance at a weight of one
#'
#' A squared residual is divided by one less its leverage, and weighted by the same, as restricted
#' maximum likelihood has it.
#' @return A list of those estimates `y`, and their `weights`.
#' @noRd
squared_residuals <- function(fit, given) {
  likelihood <- likelihood_of(fit)
  data <- working_data(likelihood, training_data(fit))
  left_out <- leave_out_latent(fit)
  if (!likelihood$conjugate) {
    return(squared_scores(fit, left_out, given))
  }
  noise <- regression_noise(likelihood, data$weights)
  share <- noise / (noise + left_out$variance)
  squares <- pmax((data$y - left_out$mean)^2 * share, 1e-6 * noise)
  lost <- is.na(squares)
  list(y = given * ifelse(lost, noise, squares), weights = ifelse(lost, 1e-3, pmax(share, 1e-3)))
}

#' The same under a family, in units of the variance that it has at a weight of one
#'
#' Each row's leave-one-out quantile residual is standard normal if its scale is right. A count or a
#' censored response has a range of such residuals, over which the square is averaged.
#' @noRd
squared_scores <- function(fit, left_out, given) {
  likelihood <- likelihood_of(fit)
  data <- training_data(fit)
  weights <- data$weights %||% rep(1, fit$n)
  span <- where_known(left_out, function(latent, known) {
    predictive_span(likelihood, data$y[known], weights[known], latent)
  })
  places <- lapply(span, clamp, 1e-8, 1 - 1e-8)
  ends <- lapply(places, stats::qnorm)
  width <- places$up_to - places$before
  tails <- lapply(ends, function(z) z * stats::dnorm(z))
  squares <- ifelse(width > 1e-9, 1 + (tails$before - tails$up_to) / width, ends$up_to^2)
  noise <- rep(NA_real_, fit$n)
  noise[fitted_rows(fit)] <- regression_noise(likelihood, weights, fit$latent)
  share <- noise / (noise + left_out$variance)
  lost <- is.na(squares + share)
  list(
    y = given / weights * ifelse(lost, 1, pmax(squares, 1e-6)),
    weights = ifelse(lost, 1e-3, pmax(share, 1e-3))
  )
}
