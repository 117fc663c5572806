#' A model's negative objective, as a function of the parameters to learn
#'
#' @param control List from `at_work()`.
#' @return A list of `par`, its `lower` and `upper` bounds and natural `step` sizes; `value(par)`;
#'   `gradient(par)`, which is `NULL` where the value is infinite; `model(par)`; and `release()`.
#' @noRd
model_objective <- function(model, control) {
  if (sums_once(model, control)) model <- with_sums(model, control$threads)
  layout <- parameter_layout(model)
  evaluate <- quickest_evaluator(model, control)
  penalty <- prior_penalty(model$spec)
  positive <- is_logged(model$spec$parameters) & model$spec$parameters$role != "noise"
  at <- evaluation <- gradient <- prior <- rounding <- NULL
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
      rounding <<- rounding_floor(trial)
      trial$spec$likelihood$floor <- max(trial$spec$likelihood$floor, rounding$sd)
      trial$spec$restricted <- model$spec$prior %in% c("weak", "flat")
      sizes <- c(trial$spec$parameters$value[positive], floored_noise(trial$spec$likelihood))^2
      prior <<- penalty(trial$spec$parameters$value)
      evaluation <<- if (all(is.finite(sizes) & sizes > 0)) {
        unless_singular(evaluate(trial))
      }
      if (isTRUE(evaluation$value < best$value)) best <<- evaluation[c("value", "restart")]
      at <<- par
    }
    if (is.null(evaluation)) Inf else evaluation$value + prior$value
  }
  find_gradient <- function(par) {
    if (is.finite(value(par)) && is.null(gradient)) {
      # The gradient overwrites the evaluation's factors, so they must not be reused after an
      # interrupt.
      at <<- NULL
      found <- c(evaluation$gradient(layout$moves_points), list(prior = prior$gradient))
      if (!is.null(rounding)) { # the noise then follows the signal, and not its own parameter
        found[c("prior", "noise")] <- list(found$prior + found$noise * rounding$shares, 0)
      }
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

# On fewer rows, single precision would save little beside R's own time.
fewest_single_rows <- 300L

#' The objective at a model's own values, which is infinite if it cannot be solved
#' @noRd
model_value <- function(model, control) {
  objective <- model_objective(model, control)
  on.exit(objective$release())
  objective$value(objective$par)
}

#' The noise that rounding error adds to a large signal, if that exceeds the model's own noise
#'
#' On noise-free data a few neighbours can be solved with any signal sd, so that sd would grow
#' without limit, and the final solve of all rows would need a large jitter. Counting the rounding
#' error as noise makes the objective penalise this.
#' @return `NULL`, or a list of its `sd`, and the `shares` that the parameters contribute to `sd^2`.
#' @noRd
rounding_floor <- function(model) {
  table <- model$spec$parameters
  noise <- floored_noise(model$spec$likelihood)
  squares <- replace(table$value^2, table$role != "signal", 0)
  if (!model$spec$likelihood$conjugate || !isTRUE(noise^2 < 1e-13 * sum(squares))) {
    return(NULL)
  }
  squares[!is_kernel_sd(model$spec)] <- 0
  sd <- sqrt(1e-13 * sum(squares))
  if (sd > noise && any(table$free & squares > 0)) list(sd = sd, shares = squares / sum(squares))
}

#' A function that evaluates a model at other values: as a chain or in single precision, if it can
#' @noRd
quickest_evaluator <- function(model, control) {
  quickest <- if (is_dense(model)) quickest_exact(model)
  chain <- if (has_chain(quickest)) quickest$placement
  single <- control$searching && identical(model$placement$residual, "blocks") &&
    model_size(model) > fewest_single_rows && is.null(chain)
  evaluate <- function(trial) {
    trial$placement <- chain %||% trial$placement
    if (!single) {
      return(evaluate_model(trial, control))
    }
    rough <- trial
    rough$spec$single <- TRUE
    tryCatch(evaluate_model(rough, control), leangp_error_imprecise = function(error) {
      single <<- FALSE
      evaluate(trial)
    })
  }
  evaluate
}
