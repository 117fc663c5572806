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
#' @param ... Beside a raster, values of variables that are the same in every cell. `predict()` also
#'   takes the settings of particular approximations, such as [approx_gplasso()].
#' @param type String: `"response"` for the expected response, `"link"` for the latent mean,
#'   `"class"` for the likeliest class, or `"terms"` for a column for each term. Those are centred
#'   over the training rows, and with the attribute `"constant"` add up to the latent mean.
#' @param allow_new_levels Logical: whether a factor may have levels that training did not. Such a
#'   level gets the population's prediction, and a wider band. In `trend` it is always an error.
#' @param terms Character or `NULL`: with `type = "terms"`, the labels of the terms to return.
#' @param re.form `NULL` uses each row's groups. `NA` or `~ 0` gives the population's prediction,
#'   for which `newdata` needs no groups. A formula such as `~ (1 | g)` keeps just those groupings.
#'   The intervals leave out the variance of any that are dropped, so for a group that has not been
#'   seen use `allow_new_levels`.
#' @param allow.new.levels lme4's name for `allow_new_levels`.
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
                              allow_new_levels = FALSE, terms = NULL, re.form = NULL,
                              allow.new.levels = allow_new_levels) {
  allow_new_levels <- allow.new.levels
  if (!is.null(terms) && !identical(type, "terms")) {
    abort("argument", "`terms` chooses among the columns of `type = \"terms\"`. Give that too.")
  }
  if (is_raster(newdata)) {
    return(predict_raster(
      object, newdata, if (missing(se.fit)) !identical(type, "class") else se.fit, cov.fit,
      interval, weights, level = level, type = type, allow_new_levels = allow_new_levels,
      terms = terms, re.form = re.form, ...
    ))
  }
  fit <- check_fit(object)
  population <- without_groups(fit, newdata, dropped_groups(fit, re.form))
  newdata <- population$newdata
  fit <- population$fit
  if (check_flag(allow_new_levels)) fit <- with_new_levels(fit, newdata)
  type <- check_choice(type, c("response", "link", "terms", "class"))
  interval <- check_choice(interval, c("none", "confidence", "prediction"))
  if (type == "terms") {
    check_unused(...)
    if (interval != "none" || !isFALSE(cov.fit)) {
      warn("argument", "`type = \"terms\"` ignores `interval` and `cov.fit`. Use `se.fit = TRUE`.")
    }
    return(chosen_terms(predict_terms(fit, newdata, check_flag(se.fit)), terms))
  }
  level <- check_probability(level)
  check_flag(se.fit)
  check_flag(cov.fit)
  check_prediction(likelihood_of(fit), type, se.fit, interval, cov.fit)
  predict_values(fit, newdata, type, se.fit, interval, level, cov.fit, weights, ...)
}

#' `predict()`, once its arguments have been checked
#' @noRd
predict_values <- function(fit, newdata, type, se, interval, level, joint, weights, ...) {
  likelihood <- likelihood_of(fit)
  plain <- type == "link" || likelihood$link == "identity"
  want <- if (plain && !se && interval == "none") "mean" else "variance"
  latent <- predict_latent(fit, newdata, if (joint) "covariance" else want, ...)
  found <- if (plain) latent else expected_response(likelihood, latent)
  if (plain && se) found$sd <- sqrt(latent$variance)
  if (type == "class") {
    return(likeliest_class(likelihood, found$mean, fit$blueprint))
  }
  value <- found$mean
  if (interval != "none") {
    weights <- if (interval == "prediction") new_weights(fit, newdata, weights, length(value))
    ends <- lapply(c(lwr = 1 - level, upr = 1 + level) / 2, function(level) {
      fitted_quantile(likelihood, level, latent, weights, type)
    })
    value <- do.call(cbind, c(list(fit = value), ends))
  }
  extras <- c(if (se) list(se.fit = found$sd), if (joint) list(cov.fit = latent$covariance))
  if (is.null(extras)) value else c(list(fit = value), extras)
}

#' The distribution of each row's new response, for a fit with normal errors
#' @return A list of `mean` and `sd`.
#' @noRd
predictive_moments <- function(fit, newdata) {
  latent <- predict_latent(fit, newdata, "variance")
  weights <- new_weights(fit, newdata, NULL, length(latent$mean))
  list(mean = latent$mean, sd = predictive_sd(likelihood_of(fit), weights, latent))
}
