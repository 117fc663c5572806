# `predict()` for means and the dispersion, once its arguments have been checked.

#' Refuse a prediction that the likelihood cannot give
#' @param type,interval Strings, as in `predict()`.
#' @param se,joint Logical: whether standard errors, and the joint covariance, are wanted.
#' @noRd
check_prediction <- function(likelihood, type, se, interval, joint) {
  refuse <- function(bad, ...) if (bad) abort("unsupported", ...)
  label <- likelihood$label
  if (is_normal(likelihood) && type == "class") reject("type", "for a numeric response", type)
  refuse(type == "class" && !is_classifier(likelihood), "The ", label, " family has no classes.")
  refuse(
    type == "class" && any(se, interval != "none", joint),
    "A class has no standard error or interval. Ask for `type = \"response\"`."
  )
  refuse(
    type == "link" && interval == "prediction" && !is_normal(likelihood),
    "A new observation has no link scale. Ask for `type = \"response\"`."
  )
  refuse(
    likelihood$latents > 1L && joint,
    "A ", label, " fit has no joint covariance. Use `se.fit` or `simulate()`."
  )
  refuse(
    has_classes(likelihood) && interval == "prediction",
    "Classes are predicted only by probabilities. For their interval, ask for \"confidence\"."
  )
  refuse(
    joint && type != "link" && likelihood$link != "identity",
    "The joint covariance is on the link scale. Ask for `type = \"link\"`, or use `simulate()`."
  )
}

predict_values <- function(fit, newdata, type, se, interval, level, joint, weights, ...) {
  if (type == "conditional") fit$sides$zero <- NULL
  found <- value_distribution(fit, newdata, type, se, interval, weights, ...)
  if (joint) found$covariance <- predict_latent(fit, newdata, "covariance", ...)$covariance
  if (type == "class") {
    return(likeliest_class(likelihood_of(fit), found$mean, fit$blueprint))
  }
  predicted_values(found, se, interval != "none", level, joint)
}

#' The predictions' `mean`, any `sd`, and the function that gives a `quantile` for the `interval`
#' @noRd
value_distribution <- function(fit, newdata, type, se, interval, weights, ...) {
  likelihood <- likelihood_of(fit)
  noise <- interval == "prediction"
  doubts <- se || interval == "confidence"
  df <- if (interval == "confidence") row_df(fit, newdata)
  found <- if (type == "link" || likelihood$link == "identity") {
    link_values(fit, newdata, doubts, df, noise, weights, ...)
  } else {
    response_values(read_rows(fit, newdata, "variance", weights, noise, ...), doubts, df)
  }
  if (noise) found$quantile <- function(level) response_quantile(likelihood, level, found$latent)
  found
}

#' What `predict()` returns
#' @param found List of the `mean`; as needed its `sd` and `covariance`, and a function that gives
#'   the ends of an interval as `quantile()`.
#' @noRd
predicted_values <- function(found, se, banded, level, joint = FALSE) {
  value <- if (banded) with_interval(found$mean, level, found$quantile) else found$mean
  extras <- list(se.fit = found$sd, cov.fit = found$covariance)[c(se, joint)]
  if (length(extras) == 0L) value else c(list(fit = value), extras)
}

#' @param quantile Function of a probability.
#' @noRd
with_interval <- function(value, level, quantile) {
  parts <- c(list(fit = value), lapply(c(lwr = 1 - level, upr = 1 + level) / 2, quantile))
  if (is.matrix(value)) stack_matrices(parts) else do.call(cbind, parts)
}

#' @param doubts Logical: whether the mean's uncertainty is wanted.
#' @param df Numeric or `NULL`: from `row_df()`.
#' @return A list as for `predicted_values()`, with the `latent` values behind new responses.
#' @noRd
link_values <- function(fit, newdata, doubts, df, noise, weights, ...) {
  want <- if (doubts || noise) "variance" else "mean"
  sides <- if (noise) names(fit$sides)
  asked <- read_rows(fit, newdata, want, weights, noise, ..., sides = sides)
  total <- c(asked$latent["mean"], list(df = df))
  if (doubts) {
    total$variance <- total$mean
    total$variance[] <- unlist(lapply(main_sources(asked), function(source) {
      source$variance + moved_variance(source$moves)
    }))
  }
  list(
    mean = total$mean, sd = if (doubts) sqrt(total$variance), latent = asked$latent,
    quantile = function(level) link_quantile(likelihood_of(fit), level, total)
  )
}

main_sources <- function(asked) latent_sources(revise(asked, parts = asked$parts["main"]))

# The moves and any dispersion widen a confidence interval on the link's scale, where they are
# nearest to normal.
response_values <- function(asked, doubts, df) {
  likelihood <- likelihood_of(asked$fit)
  given <- asked$latent
  found <- c(expected_response(likelihood, given), asked["latent"])
  if (!doubts) {
    return(found)
  }
  moved <- 0
  if (ncol(constant_changes(asked$fit)) > 0L || !is.null(given[["scatter"]])) {
    linear <- linearise(asked, mean_quantity)
    moved <- row_variance(linear, "dispersion")
  }
  if (isTRUE(asked$fit$moves$holds_trend)) {
    given$variance[] <- unlist(lapply(linear$sources, `[[`, "variance"))
    found$sd <- expected_response(likelihood, given)$sd
  }
  given$df <- df
  found$sd <- sqrt(found$sd^2 + moved)
  found$quantile <- function(level) {
    end <- mean_quantile(likelihood, level, given)
    rows <- which(moved > 0 & is.finite(end))
    if (length(rows) == 0L) {
      return(end)
    }
    link <- link_functions(likelihood)
    centre <- link$linkfun(found$mean[rows])
    further <- stats::qt(level, likelihood$interval_df)^2 * moved[rows] / link$mu.eta(centre)^2
    reach <- sqrt((link$linkfun(end[rows]) - centre)^2 + further)
    wider <- link$linkinv(centre + sign(level - 0.5) * reach)
    replace(end, rows, (if (level < 0.5) pmin else pmax)(end[rows], wider, na.rm = TRUE))
  }
  found
}

#' The family's scale parameter at each row, as for `predicted_values()`
#' @noRd
dispersion_values <- function(fit, newdata, doubts) {
  quantity <- scale_quantity(fit)
  side <- fit$sides[["dispersion"]]
  n <- if (is.null(newdata)) length(shown_rows(fit)$y) else NROW(newdata)
  stale <- is.null(newdata) && has_stale_dispersion(fit)
  if (stale && doubts) {
    abort("unsupported", "Rows have been added to this fit. Give them as `newdata`.")
  }
  parts <- if (!is.null(side) && !stale) list(dispersion = read_part(side, newdata, "variance"))
  n <- length(parts$dispersion$mean %||% numeric(n))
  relative <- if (stale) shown_rows(fit)$relative else rep(1, n)
  relative <- relative * rows_noise(fit, asked_rows(fit, newdata))
  latent <- with_side_values(fit, list(mean = numeric(n), weights = 1 / relative), parts)
  linear <- linearise(list(fit = fit, latent = latent, parts = parts), quantity)
  mean <- exp(c(linear$value))
  sd <- sqrt(row_variance(linear) + (fit[["calibration"]]$shape$doubt %||% 0))
  list(mean = mean, sd = mean * sd, quantile = function(level) mean * exp(stats::qnorm(level) * sd))
}
