#' The guess with the least expected loss for each row
#' @param noise Logical: whether the truth is a new response, rather than its mean.
#' @param latent Latent values, which may be missing.
#' @param fit A fit, for its `blueprint` and `scales`.
#' @noRd
best_guesses <- function(likelihood, loss, noise, latent, fit) {
  if (is_normal(likelihood) && is.null(attr(loss, "level"))) {
    return(best_normal_guesses(likelihood, loss, latent, fit))
  }
  expected <- expected_response(likelihood, latent)$mean
  own_loss <- !inherits(loss, "gp_loss")
  if (has_classes(likelihood) || (noise && own_loss && !is.null(likelihood$levels))) {
    if (!noise) abort("unsupported", "With classes the truth is a class, so leave `noise` out.")
    risks <- class_shares(likelihood, expected) %*% class_losses(likelihood, loss)
    return(decode_response(likelihood, max.col(-risks, "first") - 1, fit$blueprint))
  }
  if (identical(attr(loss, "label"), "squared")) {
    return(expected)
  }
  quantile <- if (noise) response_quantile else mean_quantile
  if (!is.null(attr(loss, "level"))) {
    return(quantile(likelihood, attr(loss, "level"), latent))
  }
  known <- which(!is.na(expected))
  levels <- stats::ppoints(2584L, 0.5)
  replace(expected, known, vapply(known, function(row) {
    best_guess(loss, quantile(likelihood, levels, latent_rows(latent, rep(row, length(levels)))))
  }, 0))
}

best_normal_guesses <- function(likelihood, loss, latent, fit) {
  sd <- predictive_sd(likelihood, latent)
  if (inherits(loss, "gp_loss")) {
    return(attr(loss, "best")(latent$mean, sd))
  }
  guesses <- latent$mean + 0 * sd
  known <- which(!is.na(guesses))
  if (length(known) > 0L) loss <- vectorised_loss(loss, guesses[[known[[1L]]]], likelihood$values)
  replace(guesses, known, vapply(known, function(row) {
    scale <- max(sd[[row]], 1e-8 * fit$scales$response)
    standard <- latent_rows(latent, row)
    least_risk(loss, guesses[[row]], scale, function(z) {
      rows <- latent_rows(standard, rep(1L, length(z)))
      over_scales(rows, function(own, at) {
        ratio <- if (sd[[row]] > 0) predictive_sd(likelihood, at) / sd[[row]] else 1
        stats::dt(z[own] / ratio, likelihood$interval_df) / ratio
      })
    })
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
