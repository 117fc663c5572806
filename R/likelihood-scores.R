#' Each row's part in each of the scores that suit a likelihood, as a matrix
#' @param copies Numeric: how many observations each row stands for.
#' @param level Number: the level of the intervals whose coverage is scored.
#' @param baseline Numeric: the training responses.
#' @param leads Function of some rows, as for `concordance_rows()`, or `NULL` for the latent means'.
#' @noRd
score_rows <- function(likelihood, y, copies, latent, level, baseline, leads = NULL) {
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
    normal <- if (is_normal(likelihood)) normal_scores(likelihood, y, latent, nlpd, baseline)
    return(cbind(errors, repeats * cbind(nlpd = nlpd, normal, coverage = overlap >= 0)))
  }
  # A censored row counts towards the coverage by the chance, under the fit, that it is inside.
  width <- span$up_to - span$before
  inside <- ifelse(width > 0, pmax(overlap, 0) / width, overlap >= 0)
  leads <- leads %||% function(rows) outer(latent$mean[rows], latent$mean[rows], "-")
  cbind(
    repeats * cbind(nlpd = nlpd, coverage = inside),
    concordance = concordance_rows(limits_of(y), leads, copies)
  )
}

# The CRPS is E|X - y| - E|X - X'| / 2, for independent new responses. Where X and X' differ in
# scale, the second term takes the root mean square of the two, as is exact for normal values.
normal_scores <- function(likelihood, y, latent, nlpd, baseline) {
  df <- clamp(likelihood$interval_df, 1.01, 1e9)
  distance <- over_scales(latent, function(rows, latent) {
    sd <- density_sd(likelihood, latent)
    z <- (y[rows] - latent$mean) / sd
    sd * (z * (2 * stats::pt(z, df) - 1) + 2 * stats::dt(z, df) * (df + z^2) / (df - 1))
  })
  scale <- over_scales(latent, function(rows, first) {
    over_scales(latent_rows(latent, rows), function(own, second) {
      sqrt((density_sd(likelihood, first)[own]^2 + density_sd(likelihood, second)^2) / 2)
    })
  })
  spread <- 2 * sqrt(df) / (df - 1) * exp(lbeta(1 / 2, df - 1 / 2) - 2 * lbeta(1 / 2, df / 2))
  usual_sd <- sqrt(positive_mean((baseline - mean(baseline))^2))
  cbind(
    msll = nlpd + stats::dnorm(y, mean(baseline), usual_sd, log = TRUE),
    crps = distance - spread * scale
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
#' @param leads Function of some rows, which gives each one's prediction less each other's.
#' @noRd
concordance_rows <- function(limits, leads, copies) {
  n <- length(limits$lower)
  exact <- limits$lower == limits$upper
  counts <- matrix(0, n, 2L)
  for (rows in split(seq_len(n), with_seed(1L, sample.int(n)) %% ceiling(n / 2000))) {
    # A row that is censored at another's time outlasts it.
    gap <- outer(limits$upper[rows], limits$lower[rows], "-")
    precedes <- gap < 0 | (gap == 0 & !outer(exact[rows], exact[rows], "&"))
    order <- t(precedes) - precedes
    agreement <- order * sign(leads(rows))
    counts[rows, ] <- copies[rows] * cbind(abs(order) %*% copies[rows], agreement %*% copies[rows])
  }
  pairs <- positive_mean(counts[, 1L])
  lead <- mean(counts[, 2L]) / pairs
  (1 + lead) / 2 + (counts[, 2L] - lead * counts[, 1L]) / pairs
}
