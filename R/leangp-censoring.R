#' Censored responses
#'
#' A response made by `survival::Surv()` is known only to lie between limits. This covers survival
#' times, and also measurements below a limit of detection.
#'
#' | Response | Meaning |
#' |---|---|
#' | `Surv(time, event)` | at least `time`, unless `event` is true |
#' | `Surv(value, detected, type = "left")` | at most `value`, unless `detected` is true |
#' | `Surv(low, high, type = "interval2")` | from `low` to `high`, where `NA` is no limit |
#'
#' The errors are normal, as in a tobit model, unless `family` is [family_lognormal()] or
#' [family_weibull()]. Those two are accelerated failure time models, in which the fitted function
#' is on the scale of log time. With no kernel they match `survival::survreg()`, whose scale is the
#' noise standard deviation, or one over the Weibull's shape. `family = "auto"` chooses among the
#' three. Late entry and competing risks are not supported.
#'
#' [predict()][predict.sparse_gp] gives the mean of the true, uncensored value. With
#' `type = "quantile"` it gives quantiles such as the median time, and with `type = "survival"` the
#' probability of surviving beyond the given `times`. Both allow for the uncertainty of the fit.
#' `plot(fit, "survival")` draws survival curves.
#'
#' [gp_scores()] has no squared errors for such a response. For a censored observation, `nlpd` uses
#' the probability of lying within the limits in place of a density, and its contribution to
#' `coverage` is the probability that its true value is inside the prediction interval. The
#' `concordance` is Harrell's: the share of pairs that are ranked correctly, among those whose order
#' is known. On the training rows, each pair is ranked with both its rows left out.
#'
#' @examplesIf requireNamespace("survival", quietly = TRUE)
#' veteran <- survival::veteran
#' fit <- sparse_gp(
#'   survival::Surv(time, status) ~ karno + celltype, veteran,
#'   family = family_weibull()
#' )
#' predict(fit, veteran[1:3, ], type = "quantile", p = 0.5)
#' predict(fit, veteran[1:3, ], type = "survival", times = c(30, 180))
#' plot(fit, "survival", variables = "celltype", xlim = c(0, 400))
#' @name leangp-censoring
NULL
