# A fit's `calibration` corrects the size of its errors, and is kept apart from its parameters:
#
#   factor   multiplies every variance, of the latent function and of the noise
#   shape    if the errors' size differs between rows: their relative variance, whose mean is one,
#            as a function of the inputs, the trend's columns and the predicted mean
#
# The shape goes wholly to the noise. Scaling each row's latent error would also scale what rows
# share, such as a level or a new group's effect, and so spoil contrasts and forecasts.

variance_factor <- function(fit) fit[["calibration"]]$factor %||% 1

has_shape <- function(fit) !is.null(fit[["calibration"]]$shape)

uncalibrated <- function(fit) replace(fit, "calibration", list(NULL))

#' Calibrate the `variance` and any `covariance` of some predictions
#' @noRd
calibrated <- function(found, fit) {
  for (name in c("variance", "covariance")[variance_factor(fit) != 1]) {
    if (!is.null(found[[name]])) found[[name]] <- found[[name]] * variance_factor(fit)
  }
  found
}

#' What multiplies the noise variance at some encoded rows
#' @param latent List of their `mean` and `variance`. Like `rows`, it is evaluated only if there is
#'   a shape.
#' @noRd
noise_factor <- function(fit, rows, latent) {
  shape <- fit[["calibration"]]$shape
  if (is.null(shape)) {
    return(variance_factor(fit))
  }
  logs <- drop(shape_columns(shape$steps, rows, latent$mean) %*% shape$sizes)
  relative <- exp(clamp(logs, shape$range[[1L]], shape$range[[2L]]) - shape$centre)
  variance_factor(fit) * noise_share(shape, relative, latent$variance / variance_factor(fit))
}

#' The relative noise variance of rows whose whole errors have a `relative` variance
#'
#' The noise also carries the change in the latent `variance`, up to the `most` that a left-out row
#' had. Any more is doubt about a new place or group, which the noise does not affect.
#' @noRd
noise_share <- function(shape, relative, variance) {
  pmax(relative + pmin(variance, shape$most) / shape$noise * (relative - 1), relative / 3)
}

#' The columns of which a shape is a weighted sum
#' @param steps List of vectors with an entry for each column. Its `input` is the mean if that is 0,
#'   and otherwise counts through `x` and `h`. It rises by one across a `width` about the place
#'   `at`. With a width of 0 it marks the level `at`, and with -1 any level that is new or unknown.
#'   Unless its `response` is 0, it applies only where the input `label` has that value.
#' @noRd
shape_columns <- function(steps, rows, mean) {
  inputs <- shape_table(rows, mean)
  matrix(nrow = nrow(inputs), vapply(seq_along(steps$input), function(k) {
    values <- inputs[, steps$input[[k]] + 1L]
    from <- values - steps$at[[k]]
    width <- steps$width[[k]]
    step <- if (width > 0) {
      clamp(from / width, -0.5, 0.5)
    } else {
      as.double(if (width == 0) from == 0 else from > 0 | values == 0)
    }
    response <- steps$response[[k]]
    if (response > 0) step * (inputs[, steps$label[[k]] + 1L] == response) else step
  }, numeric(nrow(inputs))))
}

# The values that a step may depend on. A step's `input` is its column here, less one.
shape_table <- function(rows, mean) cbind(mean, rows$x, rows$h)

# The names of those columns, after the mean.
shape_inputs <- function(fit) {
  c(fit$scales$inputs, fit$blueprint$trend_names[fit$blueprint$trend_kept])
}
