#' Read a fit
#'
#' `logLik()` is the approximation's log marginal likelihood, or for VFE its lower bound, at the
#' estimated trend. Its degrees of freedom count the trend's coefficients and all that was learned,
#' inducing points included, so [AIC()] and [BIC()] work. Different approximations are different
#' models: compare them by [compare_approx()] rather than by likelihood.
#'
#' `vcov()` and `confint()` describe the trend's coefficients at the fitted hyperparameters.
#' `fitted()` and `residuals()` are computed when called. [update()] works as for [lm()].
#'
#' @param fit,object,x A fit from [sparse_gp()].
#' @param ... Not used.
#' @return `hyperparameters()`: a named numeric vector of the kernel's parameters and `noise_sd`.
#'
#'   `inducing_points()`: a data frame with a row for each inducing or active point, or each row of
#'   a subset, and none for an approximation that has no such points.
#'
#'   `sigma()` is the noise sd, and `coef()` the trend's coefficients, with `NA` for aliased ones.
#' @examples
#' fit <- sparse_gp(mpg ~ wt + hp, mtcars, approx_vfe(5), trend = ~ wt)
#' hyperparameters(fit)
#' inducing_points(fit)
#' confint(fit)
#' AIC(fit)
#' @export
hyperparameters <- function(fit) parameter_values(check_fit(fit)$model)

#' @rdname hyperparameters
#' @export
inducing_points <- function(fit) {
  fit <- check_fit(fit)
  model <- fit$model
  decode_inputs(fit$blueprint, if (is.null(model$subset)) model$inducing else training_model(fit)$x)
}

#' @rdname hyperparameters
#' @importFrom stats logLik
#' @export
logLik.sparse_gp <- function(object, ...) {
  subset <- check_fit(object)$model$subset
  rows <- if (is.null(subset)) object$n else length(subset)
  structure(object$log_lik, df = object$df, nobs = rows, class = "logLik")
}

#' @rdname hyperparameters
#' @importFrom stats sigma
#' @export
sigma.sparse_gp <- function(object, ...) check_fit(object)$model$noise_sd

#' @rdname hyperparameters
#' @importFrom stats coef
#' @export
coef.sparse_gp <- function(object, ...) {
  trend <- check_fit(object)$trend
  estimates <- drop(trend_to_user(trend) %*% (trend$removed + trend_weights(object)))
  stats::setNames(
    fill_incomplete(estimates, object$blueprint$trend_kept), object$blueprint$trend_names
  )
}

#' @rdname hyperparameters
#' @importFrom stats vcov
#' @export
vcov.sparse_gp <- function(object, ...) {
  root <- check_fit(object)$posterior$root
  root <- root[nrow(root) + 1L - rev(seq_along(object$trend$centre)), , drop = FALSE]
  covariance <- tcrossprod(trend_to_user(object$trend) %*% root)
  labels <- object$blueprint$trend_names
  structure(
    fill_incomplete(covariance, object$blueprint$trend_kept),
    dimnames = list(labels, labels)
  )
}

#' @rdname hyperparameters
#' @importFrom stats fitted
#' @export
fitted.sparse_gp <- function(object, ...) predict_latent(object, NULL, "mean")$mean

#' @rdname hyperparameters
#' @importFrom stats residuals
#' @export
residuals.sparse_gp <- function(object, ...) {
  means <- fitted(object)
  pad_rows(object, training_data(object)$y) - means
}

#' @rdname hyperparameters
#' @importFrom stats nobs
#' @export
nobs.sparse_gp <- function(object, ...) check_fit(object)$n

#' @rdname hyperparameters
#' @importFrom stats formula
#' @export
formula.sparse_gp <- function(x, ...) {
  blueprint <- check_fit(x)$blueprint
  if (is.null(blueprint$formula)) abort("unsupported", "A fit from `x` and `y` has no formula.")
  eval(blueprint$formula, captured_environment(blueprint$captured))
}
