# What a further run would gain. Each gain is a function of encoded rows that returns a logarithm,
# so that it has a slope even where the gain itself would underflow.

#' @param goal String, as in `gp_propose()`.
#' @param pending Encoded rows or `NULL`: runs that are chosen but have no result.
#' @param reference Encoded rows over which `"explore"` averages.
#' @noRd
new_gain <- function(fit, goal, pending, reference) {
  noise <- run_noise(fit)
  if (goal == "explore") {
    return(function(rows) {
      found <- given_pending(fit, rows, pending, reference)
      log(pmax(rowMeans(found$cross^2), 1e-300)) - log(found$variance + noise)
    })
  }
  sign <- if (goal == "minimise") 1 else -1
  # With noise the best response is a lucky one, so the target is the best fitted value.
  data <- training_data(fit, sample = TRUE)
  target <- min(sign * predict_encoded(fit, join_encoded(data, pending), "mean")$mean)
  function(rows) {
    found <- given_pending(fit, rows, pending)
    sd <- sqrt(found$variance)
    total <- sqrt(found$variance + noise)
    # Huang's factor, 1 - sqrt(noise) / total, is the share of the sd that one run would remove.
    log(sd) + log_improvement((target - sign * found$mean) / sd) +
      log(found$variance / (total * (total + sqrt(noise))))
  }
}

#' The noise variance of a typical run on the link's scale, or zero if there is next to none
#' @noRd
run_noise <- function(fit) {
  likelihood <- likelihood_of(fit)
  noise <- stats::median(regression_noise(likelihood, NULL, fit$latent)) * variance_factor(fit)
  if (likelihood$conjugate && noise < (1e-3 * fit$scales$noise)^2) 0 else noise
}

#' The log of the expected positive part of a normal value with mean `z` and an sd of one
#' @noRd
log_improvement <- function(z) {
  near <- pmax(z, -30)
  found <- log(stats::dnorm(near) + near * stats::pnorm(near))
  far <- which(z < -30) # where those two terms underflow, Mills' series serves
  series <- log1p(-3 / z[far]^2 + 15 / z[far]^4)
  replace(found, far, stats::dnorm(z[far], log = TRUE) - 2 * log(-z[far]) + series)
}

join_encoded <- function(...) {
  parts <- Filter(Negate(is.null), list(...))
  lapply(c(x = "x", h = "h", offset = "offset"), join_field, parts = parts)
}

#' The posterior once the `pending` runs have come out at their means
#' @return A list of the rows' `mean` and `variance`, and `cross` covariances with `reference`.
#' @noRd
given_pending <- function(fit, rows, pending, reference = NULL) {
  least <- (1e-8 * fit$scales$noise)^2
  if (is.null(pending) && is.null(reference)) {
    found <- predict_encoded(fit, rows, "variance")
    return(list(mean = found$mean, variance = pmax.int(found$variance, least)))
  }
  parts <- lapply(row_chunks(nrow(rows$x), 200L), function(some) {
    joined <- join_encoded(take_data(rows, some), pending, reference)
    found <- predict_encoded(fit, joined, "covariance")
    own <- seq_along(some)
    held <- length(some) + seq_len(NROW(pending$x))
    covariance <- found$covariance[c(own, held), , drop = FALSE]
    for (k in held[diag(covariance)[held] > least]) {
      pivot <- max(covariance[k, k], 1e-8 * found$variance[[k]])
      covariance <- covariance - outer(covariance[, k], covariance[k, ] / pivot)
    }
    list(
      mean = found$mean[own], variance = pmax.int(diag(covariance)[own], least),
      cross = covariance[own, -c(own, held), drop = FALSE]
    )
  })
  do.call(Map, c(function(...) bind_rows(list(...)), parts))
}
