#' Predict from a fit
#'
#' Predicts the response, with standard errors or intervals if you ask for them. Rows are processed
#' in chunks, and a row's prediction does not depend on the other rows in `newdata`. Uncertainty
#' includes that of the trend's coefficients and of a family's own parameters. [sparse_gp()] says
#' when it also allows for having estimated the kernel's. With normal errors and groups, confidence
#' intervals have Satterthwaite's degrees of freedom. If the trend has aliased coefficients, a row
#' that depends on them gives a warning.
#'
#' With a [family][families], the expected response is averaged over the posterior. For two classes
#' it is the probability of the second class. For more, it is a matrix of probabilities with a
#' column for each class. `se.fit` and confidence intervals are on the scale of `type`. Prediction
#' intervals are quantiles of a new response: whole numbers for counts, and for a binomial response
#' proportions out of `weights` trials.
#'
#' @param object A fit from [sparse_gp()].
#' @param newdata Data frame or matrix of predictors, or [a raster][leangp-spatial]. `NULL` means
#'   the training rows.
#' @param se.fit Logical: whether to return the posterior standard deviation of the fitted function,
#'   which excludes the noise.
#' @param interval String: `"confidence"` for the function, `"prediction"` for a new observation.
#' @param level Number: the interval's probability.
#' @param cov.fit Logical: whether to return the function's joint covariance at the rows.
#' @param weights Numeric: the new rows' weights, for prediction intervals and for a mean that
#'   depends on the noise, as a log-normal's does. `NULL` means 1 for new rows, and their own
#'   weights for the training rows.
#' @param ... If `newdata` is a raster, values of variables that are the same in every cell.
#'   `predict()` also takes the settings of particular approximations, such as [approx_gplasso()].
#' @param type String: `"response"` for the expected response, `"link"` for the mean on the link's
#'   scale, `"class"` for the likeliest class, or `"terms"` for each term's contribution. The terms
#'   are centred over the training rows, and with the attribute `"constant"` they add up to the
#'   `"link"` prediction. `"quantile"` gives quantiles of a new response, and `"survival"` the
#'   probability that a new response exceeds `times`. Their standard errors and confidence
#'   intervals are those of the true quantile or probability. `"zero"` and `"conditional"` give the
#'   two parts of a [hurdle or zero-inflated model][leangp-zeros]. `"dispersion"` gives the noise sd
#'   at a weight of one, or the family's own scale parameter, as any `dispersion` formula varies it.
#' @param p,times Numeric. `p` gives the quantiles' probabilities, by default 0.1, 0.5 and 0.9.
#'   `times` gives the values to be exceeded. Several values give a matrix with a column for each.
#' @param allow_new_levels Logical: whether a factor may have levels that were not in the training
#'   data. Such a level gets the population's prediction, and a wider interval, as does a missing
#'   group. In the trend, it gets the average of the other levels' effects.
#' @param terms Character or `NULL`: with `type = "terms"`, the labels of the terms to return.
#' @param re.form Which random effects to include. `NULL` uses each row's groups. `NA` or `~ 0`
#'   gives the population's prediction, for which `newdata` needs no grouping factors. A formula
#'   such as `~ (1 | g)` keeps just those groupings. The intervals leave out the variance of dropped
#'   groupings, so to predict for a new group use `allow_new_levels` instead.
#' @param simultaneous Logical: whether the confidence intervals are to hold at all the rows at
#'   once, with probability `level`. Such a band is wider than the pointwise one, and depends on
#'   which rows you ask for. It needs their joint covariance, so use at most a few thousand rows.
#' @param allow.new.levels lme4's name for `allow_new_levels`.
#' @return A numeric vector with a value for each row, and `NA` for incomplete rows. With an
#'   interval, a matrix with the columns `fit`, `lwr` and `upr`. With `se.fit` or `cov.fit`, a list
#'   with that vector or matrix as `fit`, and `se.fit` or `cov.fit`. For more than two classes, or
#'   several `p` or `times`, an interval is an array of rows by those by limits, and the terms are
#'   an array of rows by terms by classes.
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
                              allow.new.levels = allow_new_levels, p = NULL, times = NULL,
                              simultaneous = FALSE) {
  fit <- asked_fit(object, re.form, allow.new.levels)
  check_flag(simultaneous)
  if (is_raster(newdata)) {
    if (simultaneous) abort("unsupported", "A simultaneous band needs a data frame, not a raster.")
    return(predict_raster(
      fit, newdata, if (missing(se.fit)) has_errors(type) else se.fit, cov.fit, interval, weights,
      level = level, type = type, terms = terms, p = p, times = times, ...
    ))
  }
  fit <- check_fit(fit)
  type <- check_type(type, fit, terms, p, times)
  interval <- check_choice(interval, c("none", "confidence", "prediction"))
  if (type == "terms") {
    banded <- any(interval != "none", !isFALSE(cov.fit), simultaneous)
    return(asked_terms(fit, newdata, se.fit, terms, banded, ...))
  }
  if (type != "dispersion") check_settings(...)
  level <- check_probability(level)
  check_flag(se.fit)
  check_flag(cov.fit)
  if (type == "zero") {
    if (interval == "prediction") reject("interval", "\"confidence\" for a probability", interval)
    return(predict(
      zero_part(fit), newdata, se.fit, interval, level, cov.fit, ...,
      simultaneous = simultaneous
    ))
  }
  if (type %in% c("dispersion", "quantile", "survival")) {
    if (any(interval == "prediction", cov.fit, simultaneous)) {
      abort("unsupported", "This `type` has only `se.fit` and a pointwise confidence interval.")
    }
    doubts <- se.fit || interval != "none"
    found <- if (type == "dispersion") {
      check_unused(...)
      dispersion_values(fit, newdata, doubts)
    } else {
      distribution_values(fit, newdata, type, p %||% times, weights, doubts, ...)
    }
    return(predicted_values(found, se.fit, interval != "none", level))
  }
  check_prediction(likelihood_of(fit), type, se.fit, interval, cov.fit)
  if (simultaneous) level <- band_level(fit, newdata, type, interval, level, ...)
  predict_values(fit, newdata, type, se.fit, interval, level, cov.fit, weights, ...)
}

# Any other name might partly match an argument of a function that these pass through.
check_settings <- function(..., variance, steps) check_dots_empty(...)

#' @param banded Logical: whether the user asked for an interval or a covariance.
#' @noRd
asked_terms <- function(fit, newdata, se.fit, terms, banded, ...) {
  check_unused(...)
  if (banded) {
    warn("argument", "`type = \"terms\"` ignores `interval` and `cov.fit`. Use `se.fit = TRUE`.")
  }
  chosen_terms(predict_terms(fit, newdata, check_flag(se.fit)), terms)
}

has_errors <- function(type) !isTRUE(type %in% c("class", "quantile", "survival"))

check_type <- function(type, fit, terms, p, times) {
  if (identical(type, "c")) type <- "class" # though "conditional" begins so too
  parts <- c("zero", "conditional")
  types <- c("response", "link", "terms", "class", "quantile", "survival", parts, "dispersion")
  type <- check_choice(type, types)
  if (type %in% parts) zero_part(fit)
  if (!is.null(terms) && type != "terms") {
    abort("argument", "`terms` chooses among the columns of `type = \"terms\"`. Give that too.")
  }
  if (!is.null(p) && type != "quantile") abort("argument", "`p` is for `type = \"quantile\"`.")
  if (!is.null(times) && type != "survival") {
    abort("argument", "`times` is for `type = \"survival\"`.")
  }
  type
}

#' The distribution of each row's new response, for a fit with normal errors
#' @return A list of `mean` and `sd`.
#' @noRd
predictive_moments <- function(fit, newdata) {
  latent <- read_rows(fit, newdata, "variance", noise = TRUE)$latent
  list(mean = latent$mean, sd = predictive_sd(likelihood_of(fit), latent))
}
