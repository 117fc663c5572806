# Learning a model. A run is a list: the best `model`, its negative objective `value`, the `outcome`
# as from `minimise()`, and a `trace` data frame of each evaluation's `stage`, `rows` and
# `objective`.

#' Learn a model's free parameters by one run of the optimiser
#'
#' @param control List from `at_work()`.
#' @param stage String that names this run in progress reports and the trace.
#' @param tol,max_iter As in `gp_control()`.
#' @return A run.
#' @noRd
optimise_model <- function(model, control, stage, tol = control$tol, max_iter = control$max_iter) {
  free <- model$spec$parameters$free
  if (max_iter > 0L && any(free) && model$spec$prior != "weak" && is_direct(model)) {
    return(optimise_directly(model, control, stage))
  }
  optimise_by_gradient(model, control, stage, tol, max_iter)
}

optimise_directly <- function(model, control, stage) {
  found <- maximise_directly(model, control, model$spec$parameters$free)
  mean <- found$mean[, seq_len(model$spec$likelihood$latents), drop = FALSE]
  found$model$rows$marginals <- cbind(mean, 0 * mean)
  trace <- new_trace(stage, model_size(model), found$values)
  list(model = found$model, value = -found$value, outcome = found$outcome, trace = trace)
}

optimise_by_gradient <- function(model, control, stage, tol, max_iter) {
  if (is_mixed(model) && is.null(tol)) {
    tol <- absolute_tol(model, 1e-3)
    control$pseudo_tol <- min(control$pseudo_tol, tol)
  }
  # In the default's search, the pseudo-responses' tolerance need be no finer than the optimiser's.
  if (control$searching && !is.null(tol)) control$pseudo_tol <- tol / 2
  objective <- model_objective(model, control)
  on.exit(objective$release())
  if (length(objective$par) == 0L || max_iter == 0L) {
    return(list(model = model, value = NA_real_, outcome = "converged"))
  }
  best <- unname(objective$par)
  if (!is.finite(with_rescue(objective$value(best), function() model))) {
    solvable <- evaluate_with_floor(objective$model(best), control)
    solvable$release()
    if (!is.finite(solvable$value)) refuse_overflow()
    model <- solvable$model
    model$spec$likelihood$floor <- 3 * model$spec$likelihood$floor # leaves room to move
    return(optimise_model(model, control, stage, tol, max_iter))
  }
  rows <- model_size(model)
  if (identical(model$spec$prior, "weak") && is.null(control$tol)) {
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
  end <- with_rescue(minimise(objective, rows, tol, max_iter, watch, model$curvature), best_model)
  list(
    model = revise(best_model(), curvature = end$memory), value = min(values),
    outcome = end$outcome, trace = new_trace(stage, rows, -values)
  )
}

new_trace <- function(stage, rows, objective) {
  count <- length(objective)
  as_frame(lapply(list(stage = stage, rows = rows, objective = objective), rep_len, count), count)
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
  layout <- parameter_layout(holding_points(revise(model, curvature = NULL)))
  par <- layout$par + layout$step * stats::rnorm(length(layout$par))
  learning(layout$model(clamp(par, layout$lower, layout$upper)), model$spec$learn)
}

# The second run is chosen only if its value is lower by more than `margin`. The trace keeps both.
better_run <- function(first, second, margin = 0) {
  best <- if (isTRUE(second$value + margin < first$value)) second else first
  best$trace <- join_traces(first$trace, second$trace)
  best
}

continue_run <- function(earlier, later) {
  later$trace <- join_traces(earlier$trace, later$trace)
  later
}

# Does the work of rbind(), which would take a twentieth of a small fit's time.
join_traces <- function(first, second) {
  if (is.null(first) || is.null(second)) {
    return(first %||% second)
  }
  as_frame(Map(c, first, second), nrow(first) + nrow(second))
}

#' The `tol` at which the optimiser stops for a given gain in the whole objective
#'
#' The usual tolerance is for each row. That would leave the sd of a few groups among many rows far
#' from its optimum.
#' @noRd
absolute_tol <- function(model, gain) {
  rows <- model_size(model)
  min(gain / (rows * min(1, rows / 1000)), 1e-4)
}
