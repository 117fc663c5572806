# Noise that differs between rows enters a fit as weights, and is estimated from that fit's
# residuals, so the two take turns.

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
  data <- training_data(fit)
  left_out <- leave_out_latent(fit)
  noise <- regression_noise(likelihood_of(fit), data$weights)
  share <- noise / (noise + left_out$variance)
  squares <- pmax((data$y - left_out$mean)^2 * share, 1e-6 * noise)
  lost <- is.na(squares)
  list(y = given * ifelse(lost, noise, squares), weights = ifelse(lost, 1e-3, pmax(share, 1e-3)))
}
