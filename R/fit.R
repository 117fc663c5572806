#' @export
fit_approx.gp_approx <- function(approx, setup) {
  solve_fit(learn_with_restarts(approx, setup), approx, setup)
}

#' @return A run, as from `optimise_model()`, with its `initial_inducing` points.
#' @noRd
learn_with_restarts <- function(approx, setup) {
  model <- starting_model(approx, setup)
  run <- learn_model(model, approx, setup)
  if (is_own_pilot(approx, setup)) run <- try_other_starts(run, model, setup$learn, setup)
  for (restart in seq_len(if (is.null(run$trace)) 0L else setup$control$restarts)) {
    run <- better_run(run, restarted_run(model, approx, setup, restart))
  }
  run$initial_inducing <- model$inducing
  run
}

#' An approximation's model, complete and ready to be optimised
#' @noRd
starting_model <- function(approx, setup) {
  check_sizes(approx, setup)
  model <- if (is_own_pilot(approx, setup)) {
    scan_lengthscales(as_exact(setup$model), setup)
  } else {
    pilot_model(setup)
  }
  place_residual(place_points(model, approx, setup), approx, setup)
}

#' Optimise, placing blocks or neighbours again whenever the length-scales have moved
#' @return A run, as from `optimise_model()`.
#' @noRd
learn_model <- function(model, approx, setup, stage = "fit") {
  run <- learn_on_subsamples(model, setup)
  for (round in 1:3) {
    if (metric_moved(run$model, setup$scales)) {
      run$model <- place_residual(run$model, approx, setup)
    } else if (round > 1L) {
      break
    }
    run <- continue_run(run, optimise_model(run$model, setup$learn, setup, stage))
  }
  run
}

# Blocks, neighbours and a subset's rows stay, so that the objectives can be compared.
restarted_run <- function(model, approx, setup, restart) {
  setup$resumed_inducing <- NULL
  if ("inducing" %in% setup$learn && is_string(approx[["inducing"]]) && nrow(model$inducing) > 0L) {
    model$inducing <- choose_inducing(model, "random", nrow(model$inducing), setup)
  }
  unless_singular(
    learn_model(perturbed_model(model, setup), approx, setup, paste("restart", restart))
  )
}

perturbed_model <- function(model, setup) {
  layout <- parameter_layout(model, setdiff(setup$learn, "inducing"), setup$scales)
  par <- layout$par + layout$step * stats::rnorm(length(layout$par))
  layout$model(pmin(pmax(par, layout$lower), layout$upper))
}

unless_singular <- function(run) {
  tryCatch(run, leangp_error_singular = function(error) list(value = Inf))
}

# The second must win by `margin`. The trace keeps both.
better_run <- function(first, second, margin = 0) {
  best <- if (isTRUE(second$value + margin < first$value)) second else first
  best$trace <- rbind(first$trace, second$trace)
  best
}

#' Solve a run's model for its posterior, and make the fit
#' @noRd
solve_fit <- function(run, approx, setup) {
  evaluation <- evaluate_with_floor(run$model, setup$scales, setup$threads)
  on.exit(evaluation$release())
  run$model <- evaluation$model
  fit <- new_fit(setup, approx, run, evaluation$posterior(), -evaluation$value)
  sharded <- !is.null(setup$pool$shards)
  if (sharded || !run$model$residual %in% c("blocks", "neighbours")) fit$sums <- evaluation$sums()
  if (sharded) fit <- as_sharded_fit(fit, setup)
  report_adjustments(fit, approx, setup)
  warn_of_poor_fit(fit, setup)
  fit
}

#' Give a fit the posterior of a changed model
#' @param evaluation List from `evaluate_model()`.
#' @noRd
solve_again <- function(fit, model,
                        evaluation = evaluate_with_floor(model, fit$scales, fit_threads(fit))) {
  on.exit(evaluation$release())
  model$noise_sd <- fit$model$noise_sd
  model$noise_floor <- evaluation$model$noise_floor %||% model$noise_floor
  fit$model <- model[!names(model) %in% row_fields]
  fit$posterior <- evaluation$posterior()
  fit$log_lik <- -evaluation$value
  if (!model$residual %in% c("blocks", "neighbours")) fit$sums <- evaluation$sums()
  fit
}
