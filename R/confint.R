#' Intervals for coefficients and hyperparameters
#'
#' The trend's coefficients have intervals from `vcov()`, which use the t distribution if the fit
#' has the weak prior (see `prior` in [sparse_gp()]), and otherwise the normal. With a normal
#' response and random effects, the t distribution has Satterthwaite's degrees of freedom.
#'
#' A hyperparameter's interval comes from the curvature of the objective that was maximised,
#' including any prior, and is symmetric on the log scale. Finding the curvature takes one
#' evaluation of the gradient for each learned hyperparameter. A length-scale that the data hardly
#' determine gets a very wide interval.
#'
#' That approximation is poor for a standard deviation whose logarithm has a standard error above
#' 0.15, as is usual for groups, their slopes and the kernel's terms. Such a standard deviation gets
#' a profile likelihood interval: the values that a likelihood ratio test does not reject. The lower
#' end is 0 if zero is not rejected, and the upper end is `Inf` if the data set no limit. As in
#' lme4, the likelihood that is profiled has no prior and is not the restricted one (REML), so the
#' interval may lie somewhat below the fit's estimate. Each such interval costs as much as several
#' fits. A family's own parameter gets one too, if that standard error is above 0.5.
#'
#' Hyperparameters have no intervals after [add_rows()], which does not learn them again. For a
#' parameter that varies with `dispersion`, use `predict(type = "dispersion")`.
#'
#' @param object A fit from [sparse_gp()].
#' @param parm Character: names from `coef()` or [hyperparameters()]. Or positions in `coef()`. The
#'   default is all the trend's coefficients.
#' @param level Number: the intervals' probability.
#' @param ... Other arguments give a warning.
#' @return A matrix with a row for each of `parm`, and its lower and upper ends.
#' @examples
#' fit <- sparse_gp(dist ~ speed, cars)
#' confint(fit, c("(Intercept)", "noise_sd"))
#' @importFrom stats confint
#' @export
confint.sparse_gp <- function(object, parm, level = 0.95, ...) {
  check_unused(...)
  ends <- (1 + c(-1, 1) * check_probability(level)) / 2
  trend <- coef(object)
  if (missing(parm)) parm <- names(trend)
  if (is.numeric(parm)) parm <- names(trend)[parm]
  known <- c(names(trend), names(hyperparameters(object)))
  if (!all(parm %in% known)) reject("parm", paste("among", enumerate(known, most = 12L)), parm)
  df <- if (any(parm %in% names(trend))) trend_df(open_fit(object)) else 1 + 0 * trend
  found <- trend + sqrt(diag(vcov(object))) * outer(df, ends, function(df, end) stats::qt(end, df))
  others <- setdiff(parm, names(trend))
  if (length(others) > 0L) {
    found <- rbind(found, hyperparameter_intervals(check_fit(object), others, ends))
  }
  percents <- paste(format(100 * ends, trim = TRUE, scientific = FALSE, digits = 3L), "%")
  structure(
    found[match(parm, c(names(trend), others)), , drop = FALSE], dimnames = list(parm, percents)
  )
}

hyperparameter_intervals <- function(fit, names, ends) {
  table <- fit$model$spec$parameters
  settled <- intersect(names, names(likelihood_of(fit)[["settled"]]))
  if (length(settled) > 0L) {
    abort("unsupported", enumerate(settled), " is chosen before the fit, and has no interval.")
  }
  likelihood <- likelihood_of(fit)
  if (likelihood$varies && likelihood$scale$name %in% names) {
    abort(
      "unsupported", "`", likelihood$scale$name, "` varies from row to row. For its intervals, ",
      "use `predict(type = \"dispersion\")`."
    )
  }
  if (isTRUE(fit[["has_added_rows"]])) {
    abort(
      "unsupported", "The hyperparameters were learned before rows were added. For their ",
      "intervals, fit all the rows with `start = fit`."
    )
  }
  held <- intersect(names, table$name[!table$free])
  if (length(held) > 0L || !any(table$free)) {
    shown <- enumerate(if (length(held) > 0L) held else names)
    abort("argument", shown, " was held, so has no interval.")
  }
  on.exit(release_scratch())
  control <- control_of(fit)
  model <- learned_model(fit, control)
  found <- curvature_intervals(model, names, stats::qt(ends, interval_df(fit)), control)
  sds <- names %in% table$name[table$role %in% c("signal", "slope", "noise")]
  shapes <- names %in% table$name[table$role == "shape" & table$group == "noise"]
  poor <- (sds & found$errors > 0.15) | (shapes & found$errors > 0.5)
  if (any(poor)) found$ends[poor, ] <- profile_intervals(model, names[poor], diff(ends), control)
  found$ends
}

#' @return A list: a matrix of the intervals' `ends`, and the standard `errors` on the scales where
#'   the intervals are symmetric.
#' @noRd
curvature_intervals <- function(model, names, quantiles, control) {
  table <- model$spec$parameters
  control$pseudo_tol <- 1e-12 # differences of the gradient need all its digits
  objective <- model_objective(model, control)
  on.exit(objective$release())
  logged <- names %in% table$name[table$role != "loading"]
  correlations <- names %in% table$name[is_correlation(model$spec)]
  reported <- function(par) {
    values <- model_hyperparameters(objective$model(par))[names]
    values[correlations] <- atanh(clamp(values[correlations], -1 + 1e-15, 1 - 1e-15))
    replace(values, logged, log(values[logged]))
  }
  gradient <- function(par) {
    objective$gradient(par) %||% abort("singular", "The objective has no curvature at the fit.")
  }
  slopes <- function(work) {
    base <- work(objective$par)
    steps <- diag(1e-3 * objective$step, length(objective$par))
    matrix(apply(steps, 2L, function(step) (work(objective$par + step) - base) * 1e3), length(base))
  }
  curvature <- objective$step * slopes(gradient)
  parts <- eigen((curvature + t(curvature)) / 2, symmetric = TRUE)
  # In a valley that is all but flat, the prior alone bounds the parameters.
  least <- if (model$spec$prior == "weak") prior_widths[["shared"]]^-2 / 2 else 1e-2
  errors <- sqrt((slopes(reported) %*% parts$vectors)^2 %*% (1 / pmax(parts$values, least)))
  found <- reported(objective$par) + outer(drop(errors), quantiles)
  found[logged, ] <- exp(found[logged, ])
  found[correlations, ] <- tanh(found[correlations, ])
  list(ends = found, errors = drop(errors))
}

# The default learns a large fit by a cheap approximation, on some of its rows.
learned_model <- function(fit, control) {
  model <- resumed_model(fit)
  sizes <- auto_sizes(1)
  if (!chose_approx(fit) || row_count(model) <= 2 * sizes$pilot || is_mixed(model)) {
    return(model)
  }
  model <- placing(model, inducing = inputs_at(model, 0L))
  with_seed(1L, learning_sample(learning_approx(model, control, sizes), model, control, sizes))
}
