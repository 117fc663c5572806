#' `decide()` for a fit with a family
#' @noRd
decide_family <- function(fit, newdata, loss, noise, weights) {
  family <- fit$model$family
  latent <- link_moments(fit, newdata)
  expected <- expected_response(family, latent)$mean
  builtin <- inherits(loss, "gp_loss")
  if (has_classes(family) || (noise && !builtin && !is.null(family$levels))) {
    if (!noise) abort("unsupported", "With classes the truth is a class, so leave `noise` out.")
    risks <- class_shares(family, expected) %*% class_losses(family, loss)
    return(decode_response(family, max.col(-risks, "first") - 1, fit$blueprint))
  }
  if (identical(attr(loss, "label"), "squared")) {
    return(expected)
  }
  n <- length(expected)
  weights <- if (noise) response_weights(family, new_weights(fit, newdata, weights, n), n)
  if (!is.null(attr(loss, "level"))) {
    return(fitted_quantile(family, attr(loss, "level"), latent, weights))
  }
  known <- which(!is.na(expected + (weights %||% 0)))
  guesses <- vapply(known, function(row) {
    best_guess(loss, even_sample(family, latent_rows(latent, row), weights[row]))
  }, 0)
  replace(expected * NA, known, guesses)
}

#' The loss of each guessed class, in columns, for each true one, in rows
#' @noRd
class_losses <- function(family, loss) {
  classes <- family$levels
  if (inherits(loss, "gp_loss")) {
    if (family$latents > 1L && !attr(loss, "label") %in% c("squared", "absolute")) {
      abort("unsupported", "These classes have no order. Give `loss` as a function of two classes.")
    }
    places <- seq_along(classes)
    return(if (family$latents > 1L) 1 - diag(length(classes)) else outer(places, places, loss))
  }
  classes <- factor(classes, classes, ordered = family$name == "ordinal")
  losses <- lapply(classes, function(guess) lapply(classes, loss, guess))
  losses <- checked_losses(unlist(losses), length(classes)^2)
  matrix(losses, length(classes))
}

checked_losses <- function(values, count) {
  if (!is_numeric_like(values) || length(values) != count || anyNA(values)) {
    abort("argument", "`loss` must give a number for each truth and guess.")
  }
  as.double(values)
}

#' Evenly spread draws of one row's new response, or without a weight of its mean
#'
#' The pairs of levels are a Fibonacci lattice.
#' @noRd
even_sample <- function(family, latent, weight) {
  steps <- 0:2583
  link <- latent$mean + sqrt(latent$variance) * stats::qnorm((steps + 0.5) / 2584)
  if (is.null(weight)) {
    return(inverse_link(family, link))
  }
  response_given(family, link, weight)$quantile(((steps * 1597) %% 2584 + 0.5) / 2584)
}

# A loss that jumps has its best guess at a possible response, so those are tried as they are.
best_guess <- function(loss, sample) {
  truths <- sort(unique(sample))
  shares <- tabulate(match(sample, truths)) / length(sample)
  loss <- vectorised_loss(loss, stats::median(sample), diff(range(truths)) / 1000)
  risk <- function(guess) {
    values <- checked_losses(loss(truths, rep(guess, length(truths))), length(truths))
    min(sum(shares * values), .Machine$double.xmax)
  }
  tried <- truths[unique(round(seq(1, length(truths), length.out = 200L)))]
  risks <- vapply(tried, risk, 0)
  best <- which.min(risks)
  around <- tried[clamp(best + c(-1L, 1L), 1L, length(tried))]
  between <- if (diff(around) > 0) stats::optimize(risk, around, tol = 1e-6 * diff(around))
  if (isTRUE(between$objective < risks[[best]])) between$minimum else tried[[best]]
}
