#' Each row's part in each of the scores that suit a likelihood, as a matrix
#' @param copies Numeric: how many observations each row stands for.
#' @param level Number: the level of the intervals whose coverage is scored.
#' @param baseline Numeric: the training responses.
#' @noRd
score_rows <- function(likelihood, y, copies, latent, level, baseline) {
  if (is_normal(likelihood)) {
    sd <- density_sd(likelihood, latent)
    return(row_scores(y, latent$mean, sd, level, baseline, likelihood$interval_df))
  }
  repeats <- copies / mean(copies)
  expected <- expected_response(likelihood, latent)$mean
  nlpd <- -predictive_log_density(likelihood, y, latent)
  if (is_classifier(likelihood)) {
    shares <- class_shares(likelihood, expected)
    seen <- if (has_classes(likelihood)) col(shares) == y + 1 else cbind(1 - y, unmarked(y))
    return(repeats * class_scores(seen, shares, nlpd))
  }
  span <- predictive_span(likelihood, y, latent)
  overlap <- pmin(span$up_to, (1 + level) / 2) - pmax(span$before, (1 - level) / 2)
  if (!is_marked(y)) {
    errors <- error_scores(repeats * (y - expected)^2, repeats * (y - mean(repeats * y))^2)
    return(cbind(errors, repeats * cbind(nlpd = nlpd, coverage = overlap >= 0)))
  }
  # A censored row counts towards the coverage by the chance, under the fit, that it is inside.
  width <- span$up_to - span$before
  inside <- ifelse(width > 0, pmax(overlap, 0) / width, overlap >= 0)
  cbind(
    repeats * cbind(nlpd = nlpd, coverage = inside),
    concordance = concordance_rows(limits_of(y), latent$mean, copies)
  )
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

#' Each row's contribution to the concordance: the share of comparable pairs ranked correctly
#'
#' The ratio is linearised, so that the contributions' mean and standard error are those of the
#' concordance. Each row is paired with at most 2,000 others.
#' @noRd
concordance_rows <- function(limits, predicted, copies) {
  others <- spaced_rows(length(predicted), 2000L)
  exact <- limits$lower == limits$upper
  # A row that is censored at another's time outlasts it.
  precedes <- function(first, second) {
    gap <- outer(limits$upper[first], limits$lower[second], "-")
    gap < 0 | (gap == 0 & !outer(exact[first], exact[second], "&"))
  }
  counts <- do.call(rbind, lapply(row_chunks(length(predicted), 500L), function(rows) {
    order <- t(precedes(others, rows)) - precedes(rows, others)
    agreement <- order * sign(outer(predicted[rows], predicted[others], "-"))
    copies[rows] * cbind(abs(order) %*% copies[others], agreement %*% copies[others])
  }))
  pairs <- positive_mean(counts[, 1L])
  lead <- mean(counts[, 2L]) / pairs
  (1 + lead) / 2 + (counts[, 2L] - lead * counts[, 1L]) / pairs
}
