# How a likelihood turns a model into regressions. The engine solves only regressions with normal
# errors, so each likelihood says which regressions stand for it. A normal model is already such a
# regression. model-pseudo.R and evaluate-pseudo.R have the methods for families.

#' A model's rows, from a frame or other rows that `observe_rows()` has read
#' @param trend List from `trend_basis()`.
#' @noRd
likelihood_rows <- function(likelihood, data, trend) UseMethod("likelihood_rows")

#' Give a new model its likelihood's parameters
#' @param noise List from `read_noise()`.
#' @param start List from `as_start()`.
#' @noRd
start_likelihood <- function(likelihood, model, noise, start) UseMethod("start_likelihood")

#' The regression of one latent value, as a normal model
#' @param pseudo List of the pseudo-responses' `precision` and `pull`, if there are any.
#' @param column Integer: which latent value.
#' @noRd
latent_model <- function(likelihood, model, pseudo, column) UseMethod("latent_model")

#' Add to one regression's sums any prior on its trend
#' @noRd
with_trend_prior <- function(likelihood, sums, model) UseMethod("with_trend_prior")

#' Take one step of the search for some rows' pseudo-responses
#' @param track,move As in evaluate-pseudo.R.
#' @noRd
move_track <- function(likelihood, model, track, move) UseMethod("move_track")

#' @export
likelihood_rows.likelihood_normal <- function(likelihood, data, trend) {
  new_rows(data$x, trend_targets(trend, working_data(likelihood, data)), data$weights)
}

#' @export
start_likelihood.likelihood_normal <- function(likelihood, model, noise, start) {
  noise_sd <- noise$value %||% start$noise_sd
  if (identical(noise_sd, 0)) model$spec$likelihood$floor <- 1e-6 * model$spec$scales$noise
  with_own_parameters(model, noise_parameter(noise_sd, model$spec$scales, noise$known))
}

#' @export
latent_model.likelihood_normal <- function(likelihood, model, pseudo, column) model

#' @export
with_trend_prior.likelihood_normal <- function(likelihood, sums, model) sums

#' @export
move_track.likelihood_normal <- function(likelihood, model, track, move) NULL

with_own_parameters <- function(model, own) {
  model$spec$parameters <- join_parameters(model$spec$parameters, own)
  set_values(model, model$spec$parameters$value)
}

#' Rows whose response is the working one, which sets scales and starts
#' @noRd
working_data <- function(likelihood, data) {
  y <- unmarked(data$y)
  y <- working_response(likelihood, y, data$weights %||% rep(1, length(y)))
  replace(data, "y", list(y))
}

#' The `trend`'s basis, the `rows` and their `scales`, for a frame under a likelihood
#' @noRd
read_likelihood <- function(likelihood, frame) {
  working <- working_data(likelihood, frame)
  trend <- trend_basis(working)
  if (likelihood$latents > 1L) trend$removed[] <- 0
  rows <- likelihood_rows(likelihood, frame, trend)
  scales <- data_scales(rows, frame$blueprint, max(abs(working$y)))
  # Discrete responses can all be alike though the latent value varies. Links have no units.
  if (likelihood$discrete && scales$response < 0.3) {
    scales[c("response", "noise", "total")] <- 0.3 * c(1, rep(scales$noise / scales$response, 2L))
  }
  list(trend = trend, rows = rows, scales = scales)
}

#' What a tree is to predict when it looks for steps: classes, or else the working response
#' @noRd
step_target <- function(likelihood, data) {
  if (likelihood$latents > 1L) {
    return(factor(data$y))
  }
  stats::.lm.fit(data$h, working_data(likelihood, data)$y - (data$offset %||% 0))$residuals
}
