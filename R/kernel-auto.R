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
#' | Warps | A log-like transformation of each skewed predictor | `lengthscale.warp(*)` |
#' | Rough part | A Matern 1/2 kernel, for functions that are not smooth | `rough.*` |
#' | Main effects | A curve for each numeric predictor, and an effect for each level | `effect.*` |
#' | Steps | Up to eight indicators of thresholds, from a regression tree | `lengthscale.step<k>` |
#' | Directions | Linear combinations of up to 16 predictors | `loading.*` |
#' | Components | Up to 16 principal components | `lengthscale.component<k>` |
#'
#' Warps, steps and components are further inputs of the joint term. They are fixed when the model
#' is fitted, and everything that you pass or get back stays in the units of your data. Steps need
#' 200 rows. They count towards their predictor's importance, and [gp_derivatives()] gives the slope
#' on either side of a step, not the jump.
#'
#' `print()` says which parts were kept. `start = fit` keeps that fit's parts, and no part is tried
#' unless the kernel is learned.
#'
#' @section Time:
#' Time is the only date or date-time among the predictors, which may be written `s(date)`, or else
#' the only numeric predictor. A cycle must repeat at least three times. Twice is enough for a day,
#' a week or a year, or for the frequency of a `ts`. Daily and weekly cycles follow the local clock
#' across changes to summer time, unless the data show otherwise.
#'
#' If evenly spaced time is the only predictor, up to 1,000 rows are read as a series. The kernel is
#' then a line, a smooth drift and a random walk, under a prior that suits forecasting. If the
#' latest quarter of the series has larger errors than the whole, all intervals are widened to
#' match.
#'
#' @section Factors with many levels:
#' A factor with over 100 levels is read as groups, so each level has a random intercept
#' (`<factor>.sd`). The levels of one such factor, usually the largest, also have their own curves
#' if they average three rows. Those of the others have independent random slopes, if they have
#' enough rows and are not too many.
#'
#' @return A `gp_kernel`, for the `kernel` argument of [sparse_gp()].
#' @seealso [kernels] to name a kernel yourself, and [gp_importance()].
#' @examples
#' sparse_gp(Ozone ~ ., airquality, approx_vfe(40), kernel_auto())
#' @export
kernel_auto <- function() {
  structure(list(type = "auto", label = "automatic", features = character()), class = "gp_kernel")
}

has_auto <- function(kernel) !is.null(auto_node(kernel))

auto_node <- function(kernel) {
  Find(function(term) identical(term$type, "auto"), kernel_terms(kernel))
}

has_feature <- function(model, features) {
  any(features %in% auto_node(model$spec$kernel$source)$features)
}
