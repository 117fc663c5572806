#' Predict from a fit
#'
#' Only the work asked for is done, in chunks, and a row is predicted the same alone and in any
#' batch. Uncertainty includes that of the trend's coefficients. [sparse_gp()] says when it also
#' allows for the hyperparameters.
#'
#' With a [family][families], the expected response is averaged over the posterior. For two classes
#' it is the probability of the second, and for more a matrix with a column for each. `se.fit` and
#' confidence intervals are on the scale of `type`. Prediction intervals are quantiles of a new
#' response: whole numbers for counts, and for proportions shares of `weights` trials.
#'
#' @param object A fit from [sparse_gp()].
#' @param newdata Data frame or matrix of inputs, or [a raster][leangp-spatial]. `NULL` is the
#'   training rows.
#' @param se.fit Logical: whether to return the standard deviation of the function, without noise.
#' @param interval String: `"confidence"` for the function, `"prediction"` for a new observation.
#' @param level Number: the interval's probability.
#' @param cov.fit Logical: whether to return the function's joint covariance at the rows.
#' @param weights Numeric: the new rows' weights, for prediction intervals. `NULL` is 1, or for the
#'   training rows their own weights.
#' @param ... Settings of particular approximations, such as [approx_gplasso()].
#' @param type String: `"response"` for the expected response, `"link"` for the latent mean,
#'   `"class"` for the likeliest class, or `"terms"` for a column for each term. Those are centred
#'   over the training rows, and with the attribute `"constant"` add up to the latent mean.
#' @param allow_new_levels Logical: whether a factor may have levels that training did not. Such a
#'   level gets the population's prediction, and a wider band. In `trend` it is always an error.
#' @return A numeric vector with a value for each row, and `NA` for incomplete rows. With an
#'   interval, a matrix with the columns `fit`, `lwr` and `upr`. With `se.fit` or `cov.fit`, a list
#'   of that as `fit`, and `se.fit` or `cov.fit`.
#' @examples
#' fit <- sparse_gp(dist ~ speed, cars)
#' speeds <- data.frame(speed = c(10, 20, 30))
#' predict(fit, speeds, interval = "prediction", level = 0.9)
#' predict(fit, speeds, cov.fit = TRUE)
#' @importFrom stats predict
#' @export
predict.sparse_gp <- function(object, newdata = NULL, se.fit = FALSE,
                              interval = c("none", "confidence", "prediction"), level = 0.95,
                              cov.fit = FALSE, weights = NULL, ..., type = "response",
                              allow_new_levels = FALSE) {
  if (inherits(newdata, "SpatRaster")) {
    return(predict_raster(
      object, newdata, if (missing(se.fit)) !identical(type, "class") else se.fit, cov.fit,
      interval = interval, level = level, type = type, allow_new_levels = allow_new_levels, ...
    ))
  }
  family <- object$model[["family"]]
  type <- check_choice(type, c("response", "link", "terms", if (!is.null(family)) "class"))
  if (check_flag(allow_new_levels)) object <- with_new_levels(object, newdata)
  if (type == "terms") {
    return(predict_terms(object, newdata, check_flag(se.fit)))
  }
  interval <- check_choice(interval, c("none", "confidence", "prediction"))
  level <- check_probability(level)
  check_flag(se.fit)
  check_flag(cov.fit)
  if (is.null(family)) {
    return(predict_normal(object, newdata, se.fit, interval, level, cov.fit, weights, ...))
  }
  predict_family(check_fit(object), newdata, type, se.fit, interval, level, cov.fit, weights, ...)
}

predict_normal <- function(object, newdata, se.fit, interval, level, cov.fit, weights, ...) {
  want <- if (cov.fit) "covariance" else if (se.fit || interval != "none") "variance" else "mean"
  latent <- predict_latent(object, newdata, want, ...)
  value <- latent$mean
  if (interval != "none") {
    noise <- if (interval == "prediction") noise_variance(object, newdata, weights, length(value))
    half_width <- stats::qt((1 + level) / 2, interval_df(object)) *
      sqrt(latent$variance + (noise %||% 0))
    value <- cbind(fit = value, lwr = value - half_width, upr = value + half_width)
  }
  if (!se.fit && !cov.fit) {
    return(value)
  }
  c(
    list(fit = value), if (se.fit) list(se.fit = sqrt(latent$variance)),
    if (cov.fit) list(cov.fit = latent$covariance)
  )
}

#' The predictive distribution of each row
#' @param noise Logical: whether it is of a new observation, rather than of the function.
#' @return A list of `mean` and `sd`.
#' @noRd
predictive_moments <- function(fit, newdata, noise = TRUE, weights = NULL) {
  latent <- predict_latent(fit, newdata, "variance")
  extra <- if (noise) noise_variance(fit, newdata, weights, length(latent$mean)) else 0
  list(mean = latent$mean, sd = sqrt(latent$variance + extra))
}

noise_variance <- function(fit, newdata, weights, n) {
  fit$model$noise_sd^2 / new_weights(fit, newdata, weights, n)
}

#' The weights of new observations, which take in any noise that varies
#' @noRd
new_weights <- function(fit, newdata, weights, n) {
  own <- if (is.null(weights) && is.null(newdata)) training_data(fit)$weights
  if (!is.null(own)) {
    return(pad_rows(fit, replace(own, own == 0, NA)))
  }
  check_new_weights(weights %||% 1, n) / relative_variance(fit, newdata)
}

check_new_weights <- function(weights, n) {
  if (!is.numeric(weights) || !length(weights) %in% c(1L, n) || any(weights <= 0, na.rm = TRUE)) {
    reject("weights", "positive, with one value or one for each row", weights)
  }
  weights
}

#' The function's `mean`, and its `variance` and `covariance` if wanted, for all the user's rows
#' @param want String: "mean", "variance" or "covariance".
#' @noRd
predict_latent <- function(fit, newdata, want, ...) {
  fit <- check_fit(fit)
  if (want == "covariance") {
    n <- if (is.null(newdata)) fit$n else NROW(newdata)
    what <- paste("The joint covariance of", format_count(n), "rows")
    check_memory(3 * as.double(n)^2, what, "`se.fit = TRUE`, or fewer rows", fit$control)
  }
  rows <- if (is.null(newdata)) shown_rows(fit) else encode_new(fit$blueprint, newdata)
  lapply(predict_encoded(fit, rows, want, ...), fill_incomplete, rows$complete)
}

#' The same for encoded, complete rows
#' @param rows List of `x`, `h` and `offset`.
#' @param ... Passed to `predict_approx()`.
#' @noRd
predict_encoded <- function(fit, rows, want, ...) {
  h <- trend_columns(fit$trend, rows$h)
  found <- predict_approx(fit$approx, fit, rows$x, h, want, ...)
  found$mean <- found$mean + drop(h %*% fit$trend$removed) + (rows$offset %||% 0)
  if (want == "covariance") found$variance <- diag(found$covariance)
  if (anyNA(found$mean) || anyNA(found$variance)) {
    abort(
      "damaged", "Some predictions are not numbers: the fit is damaged, or the inputs overflow."
    )
  }
  found
}
