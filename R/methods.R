#' Read a fit
#'
#' `logLik()` is the approximation's log marginal likelihood, or for VFE its lower bound, at the
#' estimated trend. Its degrees of freedom count the trend's coefficients and all that was learned,
#' inducing points included, so [AIC()] and [BIC()] work. Different approximations are different
#' models: compare them by [compare_approx()] rather than by likelihood.
#'
#' `vcov()` and [confint()][confint.sparse_gp] describe the trend's coefficients at the fitted
#' hyperparameters. `fitted()` and `residuals()` are computed when called, and the latter named
#' after the data's rows. Rows of weight zero get them too. [update()] works as for [lm()].
#'
#' @param fit,object,x A fit from [sparse_gp()].
#' @param type String: `"response"`, `"pearson"`, `"deviance"` or `"working"`, as for [lm()] and
#'   [glm()]. `NULL` is the first, or with a [family][families] the deviance. A family also has
#'   `"quantile"`: normal scores of the predictive distribution, randomised for discrete responses.
#'   With more than two classes, the first two types give a column for each.
#' @param ... Not used.
#' @return `hyperparameters()`: a named numeric vector of the kernel's parameters, and `noise_sd`
#'   or those of the family.
#'
#'   `inducing_points()`: a data frame with a row for each inducing or active point, or each row of
#'   a subset, and none for an approximation that has no such points.
#'
#'   `sigma()` is the noise sd, a Student's scale, a Gamma's coefficient of variation, or else 1.
#'   `coef()` gives the trend's coefficients, with `NA` for aliased ones.
#' @examples
#' fit <- sparse_gp(mpg ~ wt + hp, mtcars, approx_vfe(5), trend = ~ wt)
#' hyperparameters(fit)
#' inducing_points(fit)
#' confint(fit)
#' AIC(fit)
#' @export
hyperparameters <- function(fit) {
  if (has_responses(fit)) {
    return(responses_hyperparameters(fit))
  }
  model_hyperparameters(check_fit(fit)$model)
}

model_hyperparameters <- function(model) {
  values <- parameter_values(model)
  group <- model$parameters$group
  if (is.null(model$family)) {
    return(values)
  }
  c(values[group == "kernel"], reported_values(model$family, values[group == "family"]))
}

#' @rdname hyperparameters
#' @export
inducing_points <- function(fit) {
  fit <- if (has_responses(fit)) long_fit(fit) else check_fit(fit)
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
sigma.sparse_gp <- function(object, ...) {
  model <- check_fit(object)$model
  switch(model$family$name %||% "normal",
    student = model$family$values[[1L]],
    gamma = 1 / sqrt(model$family$values),
    model$noise_sd
  )
}

#' @rdname hyperparameters
#' @importFrom stats coef
#' @export
coef.sparse_gp <- function(object, ...) {
  trend <- check_fit(object)$trend
  if (is_multinomial(object)) {
    return(class_coefficients(object))
  }
  estimates <- drop(trend_to_user(trend) %*% (trend$removed + trend_weights(object)))
  stats::setNames(
    fill_incomplete(estimates, object$blueprint$trend_kept), object$blueprint$trend_names
  )
}

#' @rdname hyperparameters
#' @importFrom stats vcov
#' @export
vcov.sparse_gp <- function(object, ...) {
  if (is_multinomial(check_fit(object))) {
    return(class_covariance(object))
  }
  covariance <- tcrossprod(trend_to_user(object$trend) %*% trend_root(object))
  labels <- object$blueprint$trend_names
  structure(
    fill_incomplete(covariance, object$blueprint$trend_kept),
    dimnames = list(labels, labels)
  )
}

#' @rdname hyperparameters
#' @importFrom stats fitted
#' @export
fitted.sparse_gp <- function(object, ...) predict(object)

#' @rdname hyperparameters
#' @importFrom stats residuals
#' @export
residuals.sparse_gp <- function(object, type = NULL, ...) {
  fit <- check_fit(object)
  if (!is.null(fit$model$family)) {
    return(name_rows(fit, family_residuals(fit, type)))
  }
  weighted <- check_choice(type %||% "response", residual_types) %in% c("pearson", "deviance")
  rows <- shown_rows(fit)
  name_rows(fit, (rows$y - fitted(fit)) * if (weighted) sqrt(rows$weights %||% 1) else 1)
}

#' @rdname hyperparameters
#' @importFrom stats family
#' @export
family.sparse_gp <- function(object, ...) {
  family <- check_fit(object)$model$family
  switch(family$name %||% "normal",
    normal = stats::gaussian(),
    binomial = stats::binomial(family$link),
    poisson = stats::poisson(),
    gamma = stats::Gamma("log"),
    family
  )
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
