#' The guess with the least expected loss for each row
#' @param weights Numeric: those of new responses, or `NULL` if the truth is their mean.
#' @param latent As in likelihood.R, but it may have missing values.
#' @param fit A fit, for its `blueprint` and `scales`.
#' @noRd
best_guesses <- function(likelihood, loss, weights, latent, fit) UseMethod("best_guesses")

#' @export
best_guesses.likelihood_normal <- function(likelihood, loss, weights, latent, fit) {
  sd <- predictive_sd(likelihood, weights, latent)
  if (inherits(loss, "gp_loss")) {
    return(attr(loss, "best")(latent$mean, sd))
  }
  guesses <- latent$mean + 0 * sd
  known <- which(!is.na(guesses))
  if (length(known) > 0L) loss <- vectorised_loss(loss, guesses[[known[[1L]]]], likelihood$values)
  replace(guesses, known, vapply(known, function(row) {
    least_risk(loss, guesses[[row]], max(sd[[row]], 1e-8 * fit$scales$response))
  }, 0))
}

#' @export
best_guesses.gp_family <- function(likelihood, loss, weights, latent, fit) {
  expected <- expected_response(likelihood, latent)$mean
  noise <- !is.null(weights)
  own_loss <- !inherits(loss, "gp_loss")
  if (has_classes(likelihood) || (noise && own_loss && !is.null(likelihood$levels))) {
    if (!noise) abort("unsupported", "With classes the truth is a class, so leave `noise` out.")
    risks <- class_shares(likelihood, expected) %*% class_losses(likelihood, loss)
    return(decode_response(likelihood, max.col(-risks, "first") - 1, fit$blueprint))
  }
  if (identical(attr(loss, "label"), "squared")) {
    return(expected)
  }
  if (!is.null(attr(loss, "level"))) {
    return(fitted_quantile(likelihood, attr(loss, "level"), latent, weights))
  }
  known <- which(!is.na(expected + (weights %||% 0)))
  replace(expected * NA, known, vapply(known, function(row) {
    best_guess(loss, even_sample(likelihood, latent_rows(latent, row), weights[row]))
  }, 0))
}

#' The loss of each guessed class, in columns, for each true one, in rows
#' @noRd
class_losses <- function(likelihood, loss) {
  classes <- likelihood$levels
  if (inherits(loss, "gp_loss")) {
    unordered <- likelihood$latents > 1L
    if (unordered && !attr(loss, "label") %in% c("squared", "absolute")) {
      abort("unsupported", "These classes have no order. Give `loss` as a function of two classes.")
    }
    places <- seq_along(classes)
    return(if (unordered) 1 - diag(length(classes)) else outer(places, places, loss))
  }
  classes <- factor(classes, classes, ordered = inherits(likelihood, "family_ordinal"))
  losses <- lapply(classes, function(guess) lapply(classes, loss, guess))
  losses <- checked_losses(unlist(losses), length(classes)^2)
  matrix(losses, length(classes))
}

#' Evenly spaced draws of one row's new response, or without a weight of its mean
#'
#' The quantile levels of the latent value and of the response form a Fibonacci lattice.
#' @noRd
even_sample <- function(likelihood, latent, weight) {
  steps <- 0:2583
  latent <- latent_rows(latent, rep(1L, 2584L))
  if (is.null(weight)) {
    return(mean_quantile(likelihood, (steps + 0.5) / 2584, latent))
  }
  latent$mean <- link_quantile(likelihood, (steps + 0.5) / 2584, latent)
  given_quantile(likelihood, ((steps * 1597) %% 2584 + 0.5) / 2584, rep(weight, 2584L), latent)
}
