# How a likelihood turns a model into regressions. The engine solves only regressions with normal
# errors. A conjugate model is already one, and model-pseudo.R says which stand for any other.

#' A model's rows, from a frame or other rows that `observe_rows()` has read
#' @param trend List from `trend_basis()`.
#' @noRd
likelihood_rows <- function(likelihood, data, trend) {
  targets <- trend_targets(trend, working_data(likelihood, data))
  if (likelihood$conjugate) {
    return(new_rows(data$x, targets, noise_weights(likelihood, data)))
  }
  last <- ncol(targets)
  base <- (data$offset %||% 0) + drop(targets[, -last, drop = FALSE] %*% trend$removed)
  count <- likelihood$latents
  start <- matrix(if (count == 1L) targets[, last] else 0, length(base), count)
  # The rules that select inducing points divide by the weights, and a row with no trials has a
  # weight of zero.
  weights <- if (!is.null(data$weights)) pmax(data$weights, 1e-6 * max(data$weights))
  roles <- weight_roles(likelihood, data$y, data$weights)
  limits <- if (likelihood$censored) marks_of(data$y)
  observed <- cbind(unmarked(data$y), roles$precision, base, roles$copies, limits)
  new_rows(data$x, targets, weights, unname(observed), cbind(start, 0 * start))
}

#' The weights of some normal rows, once they take in any noise that varies, or `NULL`
#' @noRd
noise_weights <- function(likelihood, data) {
  relative <- (data[["relative"]] %||% 1) * grown_variance(likelihood, data$x)
  if (identical(relative, 1)) data$weights else (data$weights %||% 1) / relative
}

#' Give a new model its likelihood's parameters
#' @param noise List from `read_noise()`.
#' @param start List from `as_start()`.
#' @noRd
start_likelihood <- function(model, noise, start) {
  likelihood <- model$spec$likelihood
  scales <- model$spec$scales
  if (likelihood$conjugate) {
    noise_sd <- noise$value %||% start$noise_sd
    if (identical(noise_sd, 0)) model$spec$likelihood$floor <- 1e-6 * scales$noise
    return(with_own_parameters(model, noise_parameter(noise_sd, scales, noise$known)))
  }
  observed <- model$rows$observed
  own <- own_parameters(likelihood, observed[, 1L], observed[, 2L] * observed[, 4L], scales)
  if (!is.null(own) && (identical(start$family$name, likelihood$name) || !is.null(start$named))) {
    earlier <- start$family$values
    taken <- own$name %in% names(earlier) & !own$held
    own$value[taken] <- clamp(earlier[own$name], own$lower, own$upper)[taken]
    own$given <- own$given | taken
  }
  model <- with_own_parameters(model, own)
  model$rows$weights <- starting_pseudo(model)$precision[, 1L]
  model
}

#' One of a model's regressions, as a normal model
#' @param pseudo List of the pseudo-responses' `precision` and `pull`, if there are any.
#' @param column Integer: which regression.
#' @noRd
latent_model <- function(model, pseudo, column) {
  likelihood <- model$spec$likelihood
  if (likelihood$conjugate) {
    return(model)
  }
  if (column > likelihood$latents) {
    model <- side_model(model, kernel_sides(model)[[column - likelihood$latents]])
  }
  check_whole(latent = NROW(pseudo$precision) == row_count(model))
  weights <- as.double(pseudo$precision[, column])
  model$rows$targets[, ncol(model$rows$targets)] <- as.double(pseudo$pull[, column]) / weights
  model$rows[c("weights", "summed")] <- list(weights, NULL)
  with_normal_errors(model)
}

#' A model as the regression that its `targets` and `weights` now describe
#' @noRd
with_normal_errors <- function(model) {
  likelihood <- model$spec$likelihood
  likelihood[c("values", "conjugate")] <- list(noise_of(likelihood), TRUE)
  model$spec[c("likelihood", "sides")] <- list(likelihood, list())
  model
}

#' The noise variance of each of some rows in the engine's regression
#' @param latent A fit's `latent`.
#' @noRd
regression_noise <- function(likelihood, data, latent = NULL) {
  if (!likelihood$conjugate) {
    return(1 / drop(latent$precision))
  }
  floored_noise(likelihood)^2 / (noise_weights(likelihood, data) %||% 1)
}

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
  scales$level <- mean(working$y)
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
