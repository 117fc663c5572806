# A fit's model with its training rows put back.

#' A fit's model with its own rows
#' @noRd
observed_model <- function(fit) {
  fit <- modelled_fit(fit)
  data <- training_data(fit)
  n <- nrow(data$x)
  model <- model_of(fit, likelihood_rows(likelihood_of(fit), data, fit$trend))
  merged <- model$placement$merged
  subset <- model$placement$subset
  if (!is.null(merged)) {
    check_whole(merged = length(merged) == n && !is.unsorted(unique(checked_rows(merged, n))))
  }
  if (is.null(subset)) merge_model(model, merged) else model_rows(model, checked_rows(subset, n))
}

#' The regression that a fit's `posterior` solves
#' @noRd
training_model <- function(fit) {
  latent_model(observed_model(fit), fit$latent, fit$latent$column)
}

#' Start a model's next evaluation from any pseudo-responses that a fit has
#' @param latent List from `new_latent()`, or `NULL`.
#' @noRd
resume_model <- function(model, latent) {
  if (!is.null(latent)) {
    model$rows$marginals <- cbind(latent$mean, latent$variance)
    model$rows$weights <- latent$precision[, 1L]
  }
  model
}

checked_rows <- function(rows, n) {
  check_whole(rows = is.integer(rows) && all(rows >= 1L & rows <= n))
  rows
}

#' The mean of a fit that has a weight for every row
#' @noRd
mean_from_rows <- function(fit, x, h) {
  model <- training_model(fit)
  drop(h %*% trend_weights(fit)) +
    kernel_sum(model$spec$kernel, x, model$rows$x, fit$posterior$row_weights, fit$control)
}

#' A fit's log likelihood for the user's responses
#'
#' The engine may have seen them transformed or in other units, and does not see a hurdle's zeros.
#' @noRd
whole_log_lik <- function(fit) {
  likelihood <- likelihood_of(fit)
  if (!holds_rows(fit)) {
    marks <- unlist(fit$shards$marks)
    return(fit$log_lik + sum(marks[names(marks) == "jacobian"], fit$shards$jacobian))
  }
  part <- modelled_fit(fit)
  own <- function(field) take_rows(training_data(part)[[field]], fitted_rows(part))
  units <- likelihood[["units"]]
  rescaled <- if (!is.null(units)) -log(units[whose_rows(likelihood, fit$blueprint, own("x"))])
  zeros <- if (likelihood$zeros == "hurdle") fit$sides$zero$log_lik
  fit$log_lik + sum(log_jacobian(likelihood, own("y")), rescaled, zeros, fit$side_log_lik)
}

whose_rows <- function(likelihood, blueprint, x) {
  likelihood$by_code[x[, match(likelihood$stacked, blueprint$inputs)]]
}
