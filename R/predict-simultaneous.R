# A simultaneous band holds the whole function, at all the rows at once, with the asked probability.

#' The pointwise level whose intervals all hold together with probability `level`
#'
#' It comes from the largest standardised error in draws from the posterior. The draws are always
#' the same, and leave the user's random numbers alone.
#' @param covariance Matrix: the joint posterior covariance, with `NA` for incomplete rows.
#' @param df Number: the degrees of freedom of the intervals' t distribution.
#' @noRd
simultaneous_level <- function(covariance, level, df, threads) {
  variances <- diag(covariance)
  uncertain <- which(variances > 1e-12 * max(variances, 0, na.rm = TRUE))
  if (length(uncertain) < 2L) {
    return(level)
  }
  root <- covariance_root(stats::cov2cor(covariance[uncertain, uncertain]), threads)
  largest <- with_seed(1L, unlist(lapply(1:10, function(batch) {
    errors <- multiply(root, matrix(stats::rnorm(1000L * ncol(root)), ncol = 1000L), threads)
    scales <- if (is.finite(df)) sqrt(stats::rchisq(1000L, df) / df) else 1
    apply(abs(errors), 2L, max) / scales
  })))
  max(level, 1 - 2 * stats::pt(-stats::quantile(largest, level, names = FALSE), df))
}

#' The pointwise level that makes `predict()`'s confidence intervals simultaneous
#' @noRd
band_level <- function(fit, newdata, type, interval, level, ...) {
  if (interval != "confidence") {
    abort("argument", "`simultaneous = TRUE` is for `interval = \"confidence\"`.")
  }
  check_simultaneous(fit, type)
  covariance <- predict_latent(fit, newdata, "covariance", ...)$covariance
  simultaneous_level(covariance, level, interval_df(fit), threads_of(fit))
}

check_simultaneous <- function(fit, type) {
  likelihood <- likelihood_of(fit)
  monotone <- !has_classes(likelihood) && length(mean_sides(fit)) == 0L
  if (likelihood$latents > 1L || (type != "link" && !monotone)) {
    abort(
      "unsupported", "A simultaneous band needs a mean that rises with one latent function. ",
      "This fit has several classes, a part for the zeros, or a `dispersion` that moves the mean."
    )
  }
}
