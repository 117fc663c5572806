# Judging predictions of responses that are known only to lie between limits.

#' @export
predictive_span.family_censored <- function(likelihood, y, weights, latent) {
  limits <- limits_of(y)
  place <- function(limit) {
    found <- as.double(limit == Inf)
    inside <- is.finite(limit) & (likelihood$link != "log" | limit > 0)
    if (any(inside)) {
      own <- latent_rows(latent, inside)
      found[inside] <- predictive_cdf(likelihood, limit[inside], weights[inside], own)
    }
    found
  }
  before <- place(limits$lower)
  exact <- limits$lower == limits$upper
  list(before = before, up_to = ifelse(exact, before, place(replace(limits$upper, exact, Inf))))
}

# As in survreg(), the response and Pearson residuals are of the recorded values.
#' @export
response_residuals.family_censored <- function(likelihood, type, y, weights, latent) {
  weights <- replace(weights, weights == 0, 1)
  at <- error_scales(likelihood, weights)
  if (type == "response") {
    return(y - expected_response(likelihood, latent)$mean)
  }
  if (type == "pearson") {
    return((working_response(likelihood, unmarked(y), weights) - latent$mean) / at$scale)
  }
  found <- expected_density(likelihood, y, weights, latent$mean, 0 * latent$mean)
  if (type == "working") {
    return(found$slope / pmax(found$precision, 1e-300))
  }
  limits <- link_limits(likelihood, y)
  width <- (limits$upper - limits$lower) / at$scale
  # The latent value that makes a finite interval likeliest, in scales above its lower end.
  best <- if (likelihood$errors == "normal") width / 2 else log(expm1(width) / width)
  best <- limits$lower + at$scale * replace(best, width == 0, 0)
  bounded <- is.finite(best)
  top <- expected_density(likelihood, y, weights, ifelse(bounded, best, latent$mean), 0 * at$scale)
  sign(found$slope) * sqrt(2 * pmax(bounded * top$value - found$value, 0))
}

# A censored row counts towards the coverage by the chance, under the fit, that it is inside.
#' @export
score_rows.family_censored <- function(likelihood, y, weights, latent, level, baseline) {
  if (!is_marked(y)) {
    return(NextMethod())
  }
  copies <- row_copies(likelihood, y, weights, baseline)
  weights <- single_weights(likelihood, weights, copies)
  span <- predictive_span(likelihood, y, weights, latent)
  overlap <- pmin(span$up_to, (1 + level) / 2) - pmax(span$before, (1 - level) / 2)
  width <- span$up_to - span$before
  inside <- ifelse(width > 0, pmax(overlap, 0) / width, overlap >= 0)
  nlpd <- -predictive_log_density(likelihood, y, weights, latent)
  cbind(
    copies / mean(copies) * cbind(nlpd = nlpd, coverage = inside),
    concordance = concordance_rows(limits_of(y), latent$mean, copies)
  )
}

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
