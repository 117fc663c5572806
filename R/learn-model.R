# Learning a model. A run is a list: the best `model`, its negative objective `value`, the `outcome`
# as from `minimise()`, and a `trace` data frame of each evaluation's `stage`, `rows` and
# `objective`. The model carries the optimiser's `memory` from run to run.

#' Learn a model's free parameters by one run of the optimiser
#'
#' @param control List from `at_work()`.
#' @param stage String that names this run in progress reports and the trace.
#' @param tol,max_iter As in `gp_control()`.
#' @return A run.
#' @noRd
optimise_model <- function(model, control, stage, tol = control$tol, max_iter = control$max_iter) {
  objective <- model_objective(model, control$threads)
  on.exit(objective$release())
  if (length(objective$par) == 0L || max_iter == 0L) {
    return(list(model = model, value = NA_real_, outcome = "converged"))
  }
  best <- unname(objective$par)
  if (!is.finite(with_rescue(objective$value(best), function() model))) {
    solvable <- evaluate_with_floor(objective$model(best), control$threads)
    solvable$release()
    solvable$model$noise_floor <- 3 * solvable$model$noise_floor # leaves room to move
    return(optimise_model(solvable$model, control, stage, tol, max_iter))
  }
  rows <- model_size(model)
  if (identical(model$prior, "weak") && is.null(control$tol)) {
    tol <- max(tol, settled_gain(objective, rows))
  }
  values <- numeric()
  watch <- function(par, value) {
    if (value < min(values, Inf)) best <<- par
    values <<- c(values, value)
    control$report(
      "Learning (", stage, ", ", format_count(rows), " rows): evaluation ", length(values),
      ", objective ", format(-min(values), nsmall = 2L)
    )
  }
  best_model <- function() objective$model(best)
  end <- with_rescue(minimise(objective, rows, tol, max_iter, watch, model$memory), best_model)
  list(
    model = replace(best_model(), "memory", list(end$memory)), value = min(values),
    outcome = end$outcome,
    trace = data.frame(stage = stage, rows = rows, objective = -values)
  )
}

#' Optimise, placing blocks or neighbours again whenever the length-scales have moved
#' @noRd
learn_model <- function(approx, model, control, stage = "fit") {
  run <- learn_on_samples(approx, model, control)
  for (round in 1:3) {
    if (metric_moved(run$model)) {
      run$model <- place_residual(approx, run$model, control)
    } else if (round > 1L) {
      break
    }
    run <- continue_run(run, optimise_model(run$model, control, stage))
  }
  run
}

# On large data, the optimiser's early steps use growing samples of the rows.
learn_on_samples <- function(approx, model, control) {
  run <- list(model = model)
  if (length(model$learn) == 0L || is_dense(model)) {
    return(run)
  }
  size <- max(10000, 20 * nrow(model$inducing))
  while (4 * size <= model_size(model) && size <= nrow(model$x)) {
    stage <- optimise_model(sample_model(approx, run$model, size), control, "sample")
    stage$model <- with_parameters(run$model, stage$model)
    run <- continue_run(run, stage)
    size <- 8 * size
  }
  run
}

#' The best of a run and the user's `restarts`
#' @param restart Function of the best run so far and a stage's name, which makes another run.
#' @noRd
with_restarts <- function(run, control, restart) {
  for (number in seq_len(if (is.null(run$trace)) 0L else control$restarts)) {
    run <- better_run(run, unless_singular(restart(run, paste("restart", number))))
  }
  run
}

perturbed_model <- function(model) {
  model$memory <- NULL
  layout <- parameter_layout(learning(model, setdiff(model$learn, "inducing")))
  par <- layout$par + layout$step * stats::rnorm(length(layout$par))
  learning(layout$model(clamp(par, layout$lower, layout$upper)), model$learn)
}

# The second must win by `margin`. The trace keeps both.
better_run <- function(first, second, margin = 0) {
  best <- if (isTRUE(second$value + margin < first$value)) second else first
  best$trace <- rbind(first$trace, second$trace)
  best
}

continue_run <- function(earlier, later) {
  later$trace <- rbind(earlier$trace, later$trace)
  later
}
