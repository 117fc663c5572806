#' Each row's part in each of the scores that suit a likelihood, as a matrix
#' @param level Number: the level of the intervals whose coverage is scored.
#' @param baseline Numeric: the training responses.
#' @noRd
score_rows <- function(likelihood, y, weights, latent, level, baseline) UseMethod("score_rows")

#' @export
score_rows.likelihood_normal <- function(likelihood, y, weights, latent, level, baseline) {
  sd <- density_sd(likelihood, weights, latent)
  row_scores(y, latent$mean, sd, level, baseline, likelihood$interval_df)
}

# A weight that repeats its row does so in the scores too.
#' @export
score_rows.gp_family <- function(likelihood, y, weights, latent, level, baseline) {
  copies <- row_copies(likelihood, y, weights, baseline)
  repeats <- copies / mean(copies)
  weights <- single_weights(likelihood, weights, copies)
  expected <- expected_response(likelihood, latent)$mean
  nlpd <- -predictive_log_density(likelihood, y, weights, latent)
  if (is_classifier(likelihood)) {
    shares <- class_shares(likelihood, expected)
    seen <- if (has_classes(likelihood)) col(shares) == y + 1 else cbind(1 - y, y)
    return(repeats * class_scores(seen, shares, nlpd))
  }
  span <- predictive_span(likelihood, y, weights, latent)
  inside <- span$up_to >= (1 - level) / 2 & span$before < (1 + level) / 2
  errors <- error_scores(repeats * (y - expected)^2, repeats * (y - mean(repeats * y))^2)
  cbind(errors, repeats * cbind(nlpd = nlpd, coverage = inside))
}

#' Each row's part in each score
#' @noRd
row_scores <- function(y, centre, sd, level, baseline, interval_df = Inf) {
  z <- (y - centre) / sd
  nlpd <- -stats::dnorm(y, centre, sd, log = TRUE)
  usual_sd <- sqrt(positive_mean((baseline - mean(baseline))^2))
  cbind(
    error_scores((y - centre)^2, (y - mean(y))^2),
    nlpd = nlpd, msll = nlpd + stats::dnorm(y, mean(baseline), usual_sd, log = TRUE),
    crps = sd * (z * (2 * stats::pnorm(z) - 1) + 2 * stats::dnorm(z) - 1 / sqrt(pi)),
    coverage = abs(z) <= stats::qt((1 + level) / 2, interval_df)
  )
}

#' @param seen,shares Matrices with a column for each class: what was observed, and predicted.
#' @noRd
class_scores <- function(seen, shares, nlpd) {
  cbind(
    nlpd = nlpd, brier = (1 + rowSums(shares^2)) / 2 - rowSums(seen * shares),
    error = 1 - seen[cbind(seq_along(nlpd), max.col(shares, "first"))]
  )
}

score_names <- c("rmse", "smse", "nlpd", "msll", "crps", "coverage")

# Only classes and censored responses have these.
special_score_names <- c("brier", "error", "concordance")

#' Each row's part in the RMSE and the standardised mean squared error
#'
#' The RMSE is linearised, so that every score is its column's mean and has that mean's standard
#' error.
#' @param squared,usual Numeric: the squared errors of the predictions, and of the mean response.
#' @noRd
error_scores <- function(squared, usual) {
  rmse <- sqrt(mean(squared))
  smse <- squared / positive_mean(usual)
  cbind(rmse = if (rmse > 0) (rmse + squared / rmse) / 2 else 0, smse = smse)
}

positive_mean <- function(values) if (isTRUE(mean(values) > 0)) mean(values) else NA_real_
