# The maximum of a fit's likelihood. REML and the weak prior give better estimates, but the theory
# of likelihood ratios, for tests and for profile intervals, holds only about the maximum.

#' A fit's model, with what it learned set free again, other than its inducing points
#' @noRd
resumed_model <- function(fit) holding_points(joint_model(fit))

#' Minimise a model's negative log likelihood, with no prior and no restriction
#'
#' @param control List from `at_work()`.
#' @param penalty Function of the model, whose value is added. It must be cheap and smooth.
#' @return A list of the best `model`, and its `value` without the penalty.
#' @noRd
maximise_likelihood <- function(model, control, penalty = function(model) 0) {
  model$spec$prior <- "none"
  model <- off_boundary(model)
  tol <- absolute_tol(model, 1e-4)
  control$pseudo_tol <- min(control$pseudo_tol, tol / 10)
  objective <- model_objective(model, control)
  on.exit(objective$release())
  added <- function(par) penalty(objective$model(par))
  steps <- diag(1e-6, length(objective$par))
  penalised <- revise(
    objective,
    value = function(par) objective$value(par) + added(par),
    gradient = function(par) {
      own <- objective$gradient(par)
      slope <- apply(steps, 2L, function(step) added(par + step) - added(par - step)) / 2e-6
      if (!is.null(own)) own + slope
    }
  )
  best <- list(par = objective$par, value = Inf)
  watch <- function(par, value) if (value < best$value) best <<- list(par = par, value = value)
  end <- minimise(penalised, model_size(model), tol, 200L, watch, model$curvature)
  list(
    model = revise(objective$model(best$par), curvature = end$memory),
    value = best$value - added(best$par)
  )
}

# On the optimiser's scale, an sd near zero or a correlation near one has no gradient, and would
# stay there even if the maximum lay elsewhere.
off_boundary <- function(model) {
  table <- model$spec$parameters
  values <- table$value
  sds <- table$role %in% c("signal", "slope")
  values[sds] <- pmin(pmax(values, table$typical / 10), table$upper)[sds]
  angles <- is_correlation(model$spec)
  values[angles] <- clamp(values[angles], -2, 2)
  set_values(model, ifelse(table$free, values, table$value))
}

#' Which entries of the table are the correlations of groups' effects
#' @noRd
is_correlation <- function(spec) {
  slots <- unlist(lapply(correlated_terms(spec$kernel), `[[`, "slots"))
  seq_along(spec$parameters$role) %in% slots & spec$parameters$role == "loading"
}

#' The greatest value of a fit's `logLik()`, or `NA` if it cannot be found
#' @noRd
greatest_log_lik <- function(fit) {
  own <- c(logLik(fit))
  model <- resumed_model(fit)
  if (model$spec$prior == "none" || !any(model$spec$parameters$free)) {
    return(own)
  }
  if (!has_objective(fit, model)) {
    return(NA_real_)
  }
  on.exit(release_scratch())
  value <- maximise_likelihood(model, control_of(fit))$value
  # `logLik()` may add constants to what the engine saw, such as a transformation's Jacobian.
  if (is.finite(value)) max(own, own - fit$log_lik - value) else NA_real_
}

#' Whether the objective of a fit's model is the fit's own likelihood, and has room for a gradient
#' @noRd
has_objective <- function(fit, model) {
  !inherits(fit$approx, c("approx_factor", "approx_cg")) &&
    (!is_dense(model) || fits_memory(2 * row_count(model)^2, fit$control))
}
