# A fit's `calibration` corrects the size of its errors, and is kept apart from its parameters:
#
#   factor   multiplies every variance, of the latent function and of the noise
#   shape    if the errors' size differs between rows: their relative variance, whose mean is one,
#            as a function of the inputs and the predicted mean
#
# A fit with no calibration has the variances that its parameters give.

variance_factor <- function(fit) fit[["calibration"]]$factor %||% 1

uncalibrated <- function(fit) replace(fit, "calibration", list(NULL))

#' What multiplies the noise variance at some rows
#' @param x Matrix of their encoded inputs.
#' @param mean Numeric: their predicted means. Like `x`, it is evaluated only if there is a shape.
#' @noRd
noise_factor <- function(fit, x, mean) {
  shape <- fit[["calibration"]]$shape
  if (is.null(shape)) {
    return(variance_factor(fit))
  }
  logs <- drop(shape_columns(shape$steps, x, mean) %*% shape$sizes)
  variance_factor(fit) * exp(clamp(logs, shape$range[[1L]], shape$range[[2L]]) - shape$centre)
}

#' The same for the latent variance
#'
#' Loud rows pass their noise on to the mean. Quiet rows are smoothed as much as any, and keep the
#' bias of that, which is up to half of the variance.
#' @noRd
latent_factor <- function(fit, x, mean) {
  factor <- noise_factor(fit, x, mean)
  pmax(factor, (factor + variance_factor(fit)) / 2)
}

#' Calibrate the `variance` and any `covariance` of some predictions
#' @noRd
calibrated <- function(found, fit, x) {
  if (is.null(fit[["calibration"]]) || is.null(found[["variance"]])) {
    return(found)
  }
  factor <- latent_factor(fit, x, found$mean)
  found$variance <- found$variance * factor
  if (!is.null(found[["covariance"]])) {
    if (length(factor) > 1L) factor <- tcrossprod(sqrt(factor))
    found$covariance <- found$covariance * factor
  }
  found
}

#' The columns of which a shape is a weighted sum
#' @param steps List of vectors with an entry for each column. It rises by one across a `width`
#'   about the place `at` of an `input`, where input 0 is the mean. With no width it marks a level.
#' @noRd
shape_columns <- function(steps, x, mean) {
  n <- length(mean)
  matrix(nrow = n, vapply(seq_along(steps$input), function(k) {
    from <- (if (steps$input[[k]] == 0L) mean else x[, steps$input[[k]]]) - steps$at[[k]]
    if (steps$width[[k]] == 0) as.double(from == 0) else clamp(from / steps$width[[k]], -0.5, 0.5)
  }, numeric(n)))
}
