#' The kernel that the package builds
#'
#' This is the kernel when you name neither a kernel nor an approximation. It starts as one Matern
#' 5/2 kernel in which all the predictors interact, which printed output calls the joint term. Its
#' parameters are `lengthscale.<input>` and `signal_sd`. Each part below is then tried in turn, and
#' kept if it raises the log likelihood by more than it would by chance.
#'
#' | Part | What it adds | Parameters |
#' |---|---|---|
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
#' One predictor may be time. It is the only date or date-time, or else the only number that is
#' evenly spaced with about as many rows at each value, or else the only number outside `s()`. It
#' may be bare, in `s(time)`, or in `s(time, by = g)` for a factor. If the times are evenly spaced,
#' perhaps with gaps, or if they show a cycle, time gets these terms of its own, at any number of
#' rows.
#'
#' | Term | What it is | Parameters |
#' |---|---|---|
#' | Drift | A smooth curve | `lengthscale.<time>`, `signal_sd` |
#' | Level | Nearly a random walk | `rough.signal_sd`, `rough.stretch` |
#' | Line | A lasting slope, unless `trend` has it | `slope_sd.<time>` |
#' | Weather | Autocorrelated noise, if there are over 400 steps | `weather.*` |
#' | Cycles | Harmonics of a period, whose shape changes slowly | `season<k>.*` |
#'
#' A cycle's `decay` is the power by which its harmonics' variances fall, and its `memory` is the
#' time over which its shape changes. The periods in `periods` are tried first, with those of a `ts`
#' or `msts`, and for dates a day, a week and a year if the data span two of them. Up to three
#' others are sought in the periodogram, and must repeat three times. A cycle is kept if it stands
#' out from autocorrelated noise. Daily and weekly cycles follow the local clock across changes to
#' summer time, unless the data show otherwise.
#'
#' The swings of a positive series may grow in proportion to a straight line through its level. Its
#' noise then grows too, and [sigma()] is the noise at the middle time. If the latest quarter of a
#' series still has larger errors than the whole, all intervals are widened to match.
#'
#' Beside other bare predictors, the first three terms' parameters begin with `level.`. The joint
#' term then lacks time, and holds lasting effects, such as that of place. A further term,
#' `change.*`, lets those effects change over time. If a bare factor names the series of a panel,
#' each has its own level, drift and line (`own.*`) beside the shared ones. The series of a panel,
#' or of `s(time, by = g)`, may share a cycle or each have their own.
#'
#' Unless there is a cycle, or dates are alone in their term, the ordinary kernel is tried too, and
#' is kept if it fits better. [forecast()][forecast.sparse_gp] continues a series.
#'
#' @section Factors with many levels:
#' A factor with over 100 levels is read as groups, so each level has a random intercept
#' (`<factor>.sd`). For one such factor, usually the largest, each level also has its own curve in
#' the numeric predictors, provided that the levels have three rows on average. For any other such
#' factor, each level has random slopes, provided that there are three rows for each slope and at
#' most 6,000 of these effects in all.
#'
#' @param periods Numbers in the units of time, or a `difftime` for dates: the periods of cycles to
#'   try. The units are days for a `Date` and seconds for a date-time.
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
