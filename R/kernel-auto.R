#' The kernel that the package builds
#'
#' This is the kernel when you name neither a kernel nor an approximation. It starts as one Matern
#' 5/2 kernel in which all the predictors interact, which printed output calls the joint term. Its
#' parameters are `lengthscale.<input>` and `signal_sd`. Each part below is then tried in turn, and
#' kept if it raises the log likelihood by more than it would by chance.
#'
#' | Part | What it adds | Parameters |
#' |---|---|---|
#' | Seasons | One or two slowly changing cycles in time, and a line | `season<k>.*`, `slope_sd.*` |
#' | Ranks | The rank of each unevenly distributed predictor | `lengthscale.rank(*)` |
#' | Warps | A log-like transformation of each skewed predictor | `lengthscale.warp(*)` |
#' | Main effects | A curve for each numeric predictor, and an effect for each level | `effect.*` |
#' | Steps | Up to eight indicators of thresholds, from a regression tree | `lengthscale.step<k>` |
#' | Rough part | A Matern 1/2 kernel, for functions that are not smooth | `rough.*` |
#' | Directions | Linear combinations of up to 16 predictors | `loading.*` |
#' | Components | Up to 16 principal components | `lengthscale.component<k>` |
#'
#' Ranks, warps, steps and components are further inputs of the joint term. They are fixed when the
#' model is fitted, and everything that you pass or get back stays in the units of your data. Ranks
#' and steps are tried only on data with at least 200 rows. They count towards their predictor's
#' importance, and [gp_derivatives()] gives the slope on either side of a step, not the jump.
#'
#' A numeric predictor's main effect is the sum of a smooth curve and a rough one. Their standard
#' deviations are `effect.smooth_sd` and `effect.rough_sd`, and `effect.scale` is the distance over
#' which both change.
#'
#' `print()` says which parts were kept. `start = fit` keeps that fit's parts, and no part is tried
#' unless the kernel is learned.
#'
#' @section Time:
#' Cycles are sought in one predictor, which we call time. It is the date or date-time predictor if
#' there is just one, which may be written `s(date)`. Otherwise it is the numeric predictor, if
#' there is just one. A cycle must repeat at least three times. Twice is enough for a day, a week
#' or a year, or for the frequency of a `ts`. Daily and weekly cycles follow the local clock across
#' changes to summer time, unless the data show otherwise.
#'
#' If evenly spaced time is the only predictor and there are at most 1,000 rows, the data are read
#' as a series. The kernel is then a line, a smooth drift and a random walk, under a prior that
#' suits forecasting. If the latest quarter of the series has larger errors than the whole, all
#' intervals are widened to match.
#'
#' @section Factors with many levels:
#' A factor with over 100 levels is read as groups, so each level has a random intercept
#' (`<factor>.sd`). For one such factor, usually the largest, each level also has its own curve in
#' the numeric predictors, provided that the levels have three rows on average. For any other such
#' factor, each level has random slopes, provided that there are three rows for each slope and at
#' most 6,000 of these effects in all.
#'
#' @return A `gp_kernel`, for the `kernel` argument of [sparse_gp()].
#' @seealso [kernels] to name a kernel yourself, and [gp_importance()].
#' @examples
#' sparse_gp(Ozone ~ ., airquality, approx_vfe(40), kernel_auto())
#' @export
kernel_auto <- function(periods = NULL) {
  valid <- (is.numeric(periods) || inherits(periods, "difftime")) && length(periods) > 0L
  if (!is.null(periods) && !(valid && all(is.finite(periods) & periods > 0))) {
    reject("periods", "positive numbers or time differences", periods)
  }
  node <- list(type = "auto", label = "automatic", features = character())
  node$periods <- periods
  structure(node, class = "gp_kernel")
}

has_auto <- function(kernel) !is.null(auto_node(kernel))

auto_node <- function(kernel) {
  Find(function(term) identical(term$type, "auto"), kernel_terms(kernel))
}

has_feature <- function(model, features) {
  any(features %in% auto_node(model$spec$kernel$source)$features)
}
