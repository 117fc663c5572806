#' Responses with many zeros
#'
#' Three families of [sparse_gp()] take a response that is often exactly zero, such as a catch, a
#' claim or a count of visits.
#'
#' - [family_tweedie()] is for amounts whose zeros become rarer as the mean grows. It has one latent
#'   function, and so is the simplest.
#' - `family_hurdle()` has two parts. One gives the probability of a zero, and the other gives the
#'   count or amount when it is not zero.
#' - `family_inflated()` is for zero-inflated counts: the count distribution gives some zeros, and a
#'   second part adds extra zeros.
#'
#' In these last two families, the "zero part" is a second latent function. It models the log odds
#' of a zero in a hurdle model, and of an extra zero in an inflated model. The "main part" models
#' the count or amount. If the main part has no kernel, as in `y ~ 1`, or has only groups, then the
#' zero part is linear in its predictors, apart from any `s()` terms and groups that you write in
#' `zero`. Otherwise it is a Gaussian process, which shrinks to a constant if the data support no
#' more.
#'
#' When `zero` is `NULL`, an offset enters a hurdle's mean once: an amount's chance of being zero
#' does not depend on it, and a count's chance of being positive rises with it as the count
#' distribution's does. A `zero` formula has only the offset that you write in it, and an offset
#' never affects extra zeros otherwise.
#'
#' [predict()][predict.sparse_gp] gives the mean of the response, zeros included. With
#' `type = "zero"` it gives the zero part's probability, and with `type = "conditional"` the main
#' part's mean. Intervals, quantiles, draws, scores and [logLik()] include both parts. The link
#' scale, [coef()], [hyperparameters()], terms and derivatives describe the main part: for the
#' zeros, call the same functions on `zero_part(fit)`.
#'
#' The two parts maximise one likelihood and have one joint covariance, which every standard error,
#' interval and test uses. If the data show no extra zeros in some rows, the zero part's
#' coefficients are not determined there, and the fit gives a warning of [kind][leangp-conditions]
#' `unidentified`.
#'
#' Neither two-part family supports [gp_shards()] or [approx_subset()]. For emmeans and
#' marginaleffects, see [leangp-effects].
#'
#' @param family The family of the main part: `poisson()` or [family_negbin()], and for a hurdle
#'   also `Gamma("log")` or [family_lognormal()].
#' @param zero One-sided formula of the zero part's predictors, or `NULL` for those of the main
#'   part.
#' @param fit A fit with a hurdle or inflated family.
#' @return `family_hurdle()` and `family_inflated()` return a `gp_family`. `zero_part()` returns the
#'   fit to the zeros, whose response is called `is_zero`.
#' @examples
#' set.seed(1)
#' d <- data.frame(depth = runif(200, 0, 10))
#' d$catch <- rbinom(200, 1, plogis(d$depth - 4)) * rlnorm(200, sin(d$depth), 0.4)
#' fit <- sparse_gp(catch ~ depth, d, family = family_hurdle(family_lognormal()))
#' new <- data.frame(depth = c(2, 5, 8))
#' predict(fit, new, interval = "prediction")
#' predict(fit, new, type = "zero")
#' zero_part(fit)
#' @name leangp-zeros
NULL

#' @rdname leangp-zeros
#' @export
zero_part <- function(fit) {
  fit <- check_fit(fit)
  if (is.null(fit$sides[["zero"]])) {
    abort(
      "unsupported", "This fit has no part for the zeros. `family_hurdle()` and ",
      "`family_inflated()` have one."
    )
  }
  side_fits(fit)$zero
}
