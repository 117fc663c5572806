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
#' In these last two families, the "zero part" is a separate Gaussian process. It models the log
#' odds of a zero in a hurdle model, and of an extra zero in an inflated model. The "main part"
#' models the count or amount. If the main part has no kernel, as in `y ~ 1`, the zero part is
#' linear in its predictors too. When a hurdle's parts have the same predictors, an offset lowers
#' the log odds of a zero as much as it raises the log of the mean. An offset does not affect extra
#' zeros unless `zero` has one.
#'
#' [predict()][predict.sparse_gp] gives the mean of the response, zeros included. With
#' `type = "zero"` it gives the zero part's probability, and with `type = "conditional"` the main
#' part's mean. Intervals, quantiles, draws, scores and [logLik()] include both parts. The link
#' scale, [coef()], [hyperparameters()], terms and derivatives describe the main part: for the
#' zeros, call the same functions on `zero_part(fit)`.
#'
#' The two parts of an inflated model are fitted alternately, and each part's standard errors treat
#' the other as known. So the coefficients' standard errors are too small when the counts are so low
#' that the two kinds of zero are hard to tell apart. A hurdle's parts are independent, so they do
#' not have this problem.
#'
#' Neither two-part family supports [gp_shards()] or [approx_subset()], and an inflated one takes no
#' `dispersion`. The emmeans package describes the main part, and marginaleffects gives an error.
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
