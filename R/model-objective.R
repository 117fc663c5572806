#' A model's negative objective, as a function of the parameters to learn
#'
#' @return A list of `par`, its `lower` and `upper` bounds and natural `step` sizes; `value(par)`;
#'   `gradient(par)`, which is `NULL` where the value is infinite; `model(par)`; and `release()`.
#' @noRd
model_objective <- function(model, threads) {
  layout <- parameter_layout(model)
  at <- evaluation <- gradient <- NULL
  release <- function() {
    if (!is.null(evaluation)) evaluation$release()
    at <<- evaluation <<- gradient <<- NULL
  }
  value <- function(par) {
    if (!identical(par, at)) {
      release()
      trial <- layout$model(par)
      sizes <- set_noise(trial, for_core(trial)$noise_sd)$parameters$value^2
      evaluation <<- if (all(is.finite(sizes) & sizes > 0)) {
        unless_singular(evaluate_model(trial, threads))
      }
      at <<- par
    }
    evaluation$value %||% Inf
  }
  find_gradient <- function(par) {
    if (is.finite(value(par)) && is.null(gradient)) {
      at <<- NULL # an interrupted second pass has spoilt the first one's factors
      found <- layout$gradient(evaluation$gradient(layout$moves_points), par)
      evaluation$release()
      gradient <<- if (all(is.finite(found))) found
      if (!is.null(gradient)) at <<- par
    }
    gradient
  }
  c(
    layout[c("par", "lower", "upper", "step", "model", "moves_points")],
    list(value = value, gradient = find_gradient, release = release)
  )
}
