#' Extract results from a fit
#'
#' `logLik()` is the approximation's log marginal likelihood, or for VFE its lower bound, at the
#' estimated trend. Its degrees of freedom count the trend's coefficients and every other estimated
#' parameter, inducing points included, so [AIC()] and [BIC()] work. Different approximations are
#' different models: compare them by [compare_approx()] rather than by likelihood.
#'
#' `vcov()` and [confint()][confint.sparse_gp] describe the trend's coefficients. They allow for
#' having estimated a family's own parameters, and take the kernel's as fitted. `fitted()` and
#' `residuals()` are computed when called, and residuals are named after the data's rows. Rows of
#' weight zero also get fitted values and residuals.
#'
#' @param fit,object,x A fit from [sparse_gp()].
#' @param type String: `"response"`, `"pearson"`, `"deviance"` or `"working"`, as for [lm()] and
#'   [glm()]. `NULL` means `"response"`, or with a [family][families] `"deviance"` (`"pearson"` for
#'   a hurdle or inflated family, which has no deviance or working residuals). A family also has
#'   `"quantile"`: normal scores of the predictive distribution, randomised for discrete responses.
#'   With more than two classes, `"response"` and `"pearson"` give a column for each class.
#'   `"partial"` adds the working residuals to each column of `predict(type = "terms")`.
#' @param complete Logical: whether to keep aliased coefficients, as `NA`.
#' @param ... Other arguments give a warning. Those that would change the answer, such as
#'   `REML = TRUE` or `newdata`, give an error.
#' @return `hyperparameters()`: a named numeric vector of the kernel's parameters, and either
#'   `noise_sd` or the family's parameters.
#'
#'   `inducing_points()`: a data frame with a row for each inducing or active point, or for each row
#'   of a subset. It has no rows for an approximation that has no such points.
#'
#'   `sigma()` is the noise standard deviation, the scale of a Student family, the coefficient of
#'   variation of a Gamma family, the scale of a Tweedie or censored family, or else 1. It
#'   leaves out the default's [calibration][approx_auto] of intervals. `coef()` gives the trend's
#'   coefficients, with `NA` for aliased ones.
#' @examples
#' fit <- sparse_gp(mpg ~ wt + hp, mtcars, approx_vfe(5), trend = ~ wt)
#' hyperparameters(fit)
#' inducing_points(fit)
#' confint(fit)
#' AIC(fit)
#' @export
hyperparameters <- function(fit) model_hyperparameters(open_fit(fit)$model)

model_hyperparameters <- function(model) reported_values(model$spec$likelihood, model$spec)

#' @rdname hyperparameters
#' @export
inducing_points <- function(fit) {
  fit <- open_fit(fit)
  placed <- fit$model$placement
  points <- if (is.null(placed$subset)) placed$inducing else training_model(fit)$rows$x
  decode_inputs(fit$blueprint, points)
}

#' @rdname hyperparameters
#' @importFrom stats logLik
#' @export
logLik.sparse_gp <- function(object, ...) {
  check_unused(..., .only = c(no_new_rows, REML = FALSE))
  fit <- open_fit(object)
  value <- whole_log_lik(fit)
  structure(value, df = fit$df, nobs = counted_rows(fit), class = "logLik")
}

#' @rdname hyperparameters
#' @importFrom stats sigma
#' @export
sigma.sparse_gp <- function(object, ...) {
  check_unused(..., .idle = "use.fallback")
  sigma_of(likelihood_of(open_fit(object)))
}

#' @rdname hyperparameters
#' @importFrom stats coef
#' @export
coef.sparse_gp <- function(object, complete = TRUE, ...) {
  check_unused(...)
  estimate <- trend_of(open_fit(object))$estimate
  estimate[check_flag(complete) | !is.na(estimate)]
}

#' @rdname hyperparameters
#' @importFrom stats vcov
#' @export
vcov.sparse_gp <- function(object, complete = TRUE, ...) {
  check_unused(...)
  trend <- trend_of(open_fit(object))
  kept <- check_flag(complete) | !is.na(trend$estimate)
  covariance <- trend$covariance[kept, kept, drop = FALSE]
  structure(covariance, dimnames = rep(list(names(trend$estimate)[kept]), 2L))
}

#' @rdname hyperparameters
#' @importFrom stats fitted
#' @export
fitted.sparse_gp <- function(object, ...) {
  check_unused(..., .only = c(no_new_rows, type = "response"))
  predict(object)
}

#' @rdname hyperparameters
#' @importFrom stats residuals
#' @export
residuals.sparse_gp <- function(object, type = NULL, ...) {
  check_unused(..., .only = no_new_rows)
  fit <- check_fit(object)
  likelihood <- likelihood_of(fit)
  types <- conventions(likelihood)$residuals
  if (identical(type, "p")) type <- "pearson" # though "partial" begins so too
  type <- check_choice(type %||% types[[1L]], c(types, "partial"), "type")
  if (type == "partial") {
    return(name_rows(fit, predict(fit, type = "terms") + residuals(fit, "working")))
  }
  rows <- shown_rows(fit)
  plain <- likelihood$link == "identity" && type != "quantile"
  latent <- read_rows(fit, NULL, if (plain) "mean" else "variance")$latent
  if (plain) latent$variance <- 0 * latent$mean # it has no bearing on the expected response
  roles <- row_roles(fit, rows)
  # Only quantile residuals are measured against the calibrated distribution.
  factor <- rows_noise(fit, rows, latent) / rows_noise(uncalibrated(fit), rows)
  latent$weights <- latent[["weights"]] %||% (roles$precision / factor)
  if (likelihood$conjugate && !type %in% c("quantile", "response")) {
    latent$weights <- latent$weights * factor
  }
  name_rows(fit, where_known(latent, usable = !is.na(rows$y), function(latent, known) {
    if (type == "quantile") {
      return(quantile_residuals(likelihood, rows$y[known], latent))
    }
    response_residuals(likelihood, type, rows$y[known], roles$copies[known], latent)
  }))
}

#' @rdname hyperparameters
#' @importFrom stats family
#' @export
family.sparse_gp <- function(object, ...) {
  check_unused(...)
  conventions(likelihood_of(check_fit(object)))$stats_family
}

#' @rdname hyperparameters
#' @importFrom stats nobs
#' @export
nobs.sparse_gp <- function(object, ...) {
  check_unused(..., .idle = "use.fallback")
  check_fit(object)$n
}

#' @rdname hyperparameters
#' @importFrom stats formula
#' @export
formula.sparse_gp <- function(x, ...) {
  check_unused(..., .idle = "env")
  blueprint <- open_fit(x)$blueprint
  if (is.null(blueprint$formula)) abort("unsupported", "A fit from `x` and `y` has no formula.")
  eval(blueprint$formula, captured_environment(blueprint$captured))
}
