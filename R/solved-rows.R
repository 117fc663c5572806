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
  latent_model(likelihood_of(fit), observed_model(fit), fit$latent, fit$latent$column)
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
