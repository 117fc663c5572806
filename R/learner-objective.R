#' A model's negative objective, as a function of the parameters to learn
#'
#' @param control List from `at_work()`.
#' @return A list of `par`, its `lower` and `upper` bounds and natural `step` sizes; `value(par)`;
#'   `gradient(par)`, which is `NULL` where the value is infinite; `model(par)`; and `release()`.
#' @noRd
model_objective <- function(model, control) {
  layout <- parameter_layout(model)
  at <- evaluation <- gradient <- prior <- NULL
  # Under a family, each evaluation starts from the latent values of the best so far.
  best <- list(value = Inf)
  model_at <- function(par) {
    trial <- layout$model(par)
    if (!is.null(best$restart)) trial$rows$marginals <- best$restart
    trial
  }
  release <- function() {
    if (!is.null(evaluation)) evaluation$release()
    at <<- evaluation <<- gradient <<- NULL
  }
  value <- function(par) {
    if (!identical(par, at)) {
      release()
      trial <- model_at(par)
      trial$spec$restricted <- identical(model$spec$prior, "weak")
      positive <- !trial$spec$parameters$role %in% c("loading", "noise")
      sizes <- c(trial$spec$parameters$value[positive], floored_noise(trial$spec$likelihood))^2
      prior <<- prior_penalty(trial$spec)
      evaluation <<- if (all(is.finite(sizes) & sizes > 0)) {
        unless_singular(evaluate_model(trial, control))
      }
      if (isTRUE(evaluation$value < best$value)) best <<- evaluation[c("value", "restart")]
      at <<- par
    }
    if (is.null(evaluation)) Inf else evaluation$value + prior$value
  }
  find_gradient <- function(par) {
    if (is.finite(value(par)) && is.null(gradient)) {
      at <<- NULL # an interrupted second pass has spoilt the first one's factors
      found <- c(evaluation$gradient(layout$moves_points), list(prior = prior$gradient))
      found <- layout$gradient(found, par)
      evaluation$release()
      gradient <<- if (all(is.finite(found))) found
      if (!is.null(gradient)) at <<- par
    }
    gradient
  }
  c(
    layout[c("par", "lower", "upper", "step", "moves_points")],
    list(model = model_at, value = value, gradient = find_gradient, release = release)
  )
}

#' The objective at a model's own values, which is infinite if it cannot be solved
#' @noRd
model_value <- function(model, control) {
  objective <- model_objective(model, control)
  on.exit(objective$release())
  objective$value(objective$par)
}
