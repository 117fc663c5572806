# Learning on fixed basis functions, from all the rows. There is no pilot: a coarse grid is learned
# first, and it is made finer until neither the length-scales nor the residuals ask for more.

#' @param insists Logical: whether to go on with a grid that falls short.
#' @return A run whose model is placed, or `NULL` if the grid falls short.
#' @noRd
learn_on_grid <- function(approx, model, control, insists) {
  grid <- starting_grid(approx, model, control)
  if (!insists && (isTRUE(grid$short) || sum(set_sizes(grid)) > approx$most)) {
    return(NULL)
  }
  if (length(model$spec$learn) == 0L || control$max_iter == 0L) {
    model <- refined_grid(approx, model, grid, control)
    return(unless_short(list(model = model), model$placement$grid, insists))
  }
  if (!shows_residuals(model)) model <- pilot_model(model, control)
  run <- settle_on_grid(with_seen_noise(placed_grid(model, grid, control), control), control)
  found <- refine_run(run, approx, control, insists)
  if (is.null(found)) {
    return(NULL)
  }
  run <- with_restarts(found$run, control, function(run, stage) {
    settle_on_grid(perturbed_model(run$model), control, stage)
  })
  unless_short(c(run, list(rows = model_size(model))), found$grid, insists)
}

# Workers keep their pseudo-responses, so the residuals cannot be checked here.
shows_residuals <- function(model) {
  model$spec$likelihood$conjugate || !with_workers(model$rows$source)
}

# A coarse grid would see nothing of what happens within tight clumps of rows, and would lead the
# optimiser away from a length-scale that the user has given.
starting_grid <- function(approx, model, control) {
  grid <- first_grid(approx, model)
  if (!is.null(approx$per_term)) {
    return(grid)
  }
  ratios <- vapply(grid$sets, function(set) clumping(model, grid$layout$columns[set]), 0)
  steps <- grid_steps(grid) / largest_of_sets(grid$sets, 1 / ratios)
  table <- model$spec$parameters
  if (any(table$given & table$role == "length")) {
    needed <- needed_steps(model, grid, control)
    steps <- if (length(model$spec$learn) > 0L) pmin(steps, needed) else needed
  }
  finer_grid(model, grid, steps, approx$most)
}

#' Make a run's grid finer until it asks for no more, and then try the automatic kernel's parts
#' @return A list of the `run` and the last `grid` that it asked for, or `NULL` to give up.
#' @noRd
refine_run <- function(run, approx, control, insists) {
  grid <- run$model$placement$grid
  parts <- if (is_open(run$model)) first_parts(run$model)
  for (round in seq_len(tuning$grid[["rounds"]])) {
    wanted <- wanted_steps(run$model, control, shows_residuals(run$model))
    if (is.null(approx$per_term)) grid <- finer_grid(run$model, grid, wanted$steps, approx$most)
    if (!insists && any(grid$short, is_nearly_noise_free(run$model))) {
      return(NULL)
    }
    missed <- any(wanted$missed)
    if (!identical(grid$axes, run$model$placement$grid$axes) || all(missed, round == 1L)) {
      model <- placed_grid(run$model, grid, control)
      if (missed) model <- restarted_on_grid(model, wanted$missed, control)
    } else {
      before <- node_of(run$model)$features
      if (!is.null(parts)) run <- grow_kernel(run, control, parts, tuning$trial_steps[["short"]])
      parts <- NULL
      model <- run$model
      if (is.null(grid_layout(model$spec))) {
        return(NULL)
      }
      if (identical(before, node_of(model)$features)) break
    }
    run <- continue_run(run, settle_on_grid(model, control))
  }
  list(run = run, grid = grid)
}

unless_short <- function(run, grid, insists) {
  if (!isTRUE(grid$short)) {
    return(run)
  }
  if (insists) {
    warn(
      "approximation", "The function has more detail than ", format_count(sum(set_sizes(grid))),
      " basis functions can follow. Use `approx_markov()` for one input, or `approx_vecchia()`."
    )
    run
  }
}

# Such data would ask for ever finer grids.
is_nearly_noise_free <- function(model) {
  row_information(model) * (tuning$grid[["least_noise"]] * link_unit(model$spec))^2 > 1
}

#' A model whose noise is what its starting kernel leaves, which many rows determine at once
#' @noRd
with_seen_noise <- function(model, control) {
  noise <- unguided(model) & model$spec$parameters$role == "noise"
  if (!any(noise) || !model$spec$likelihood$conjugate) {
    return(model)
  }
  model <- with_sums(model, control$threads)
  slope <- unless_singular(evaluate_summed(model, control$threads)$gradient(FALSE)$noise, 0)
  rescaled(model, factor_where(noise, sqrt(max(1 - slope / model_size(model), 1e-6))))
}

#' Learn a model on its grid closely
#'
#' Under a family, the kernel is learned for fixed pseudo-responses, which are then settled again,
#' and so on in turn. That needs few passes over the rows, and comes to rest where the bound does.
#' @return A run.
#' @noRd
settle_on_grid <- function(model, control, stage = "fit") {
  gain <- tuning$grid[["gain"]]
  close <- revise(control, tol = control$tol %||% absolute_tol(model, gain))
  held <- revise(close, holds_pseudo = TRUE)
  if (model$spec$likelihood$conjugate || !sums_once(model, held)) {
    return(optimise_model(model, close, stage))
  }
  table <- model$spec$parameters
  alone <- all(table$group[table$free] == "kernel")
  run <- NULL
  for (turn in seq_len(tuning$grid[["turns"]] * any(table$free & table$group == "kernel"))) {
    step <- optimise_model(learning_kernel(model), held, stage)
    model <- learning(step$model, model$spec$learn, table$free)
    promised <- -step$trace$objective[[1L]] - step$value
    if (turn > 1L && promised < 5 * gain) {
      run <- revise(run, model = model, value = run$value - promised)
      if (alone) {
        return(run)
      }
      break
    }
    trial <- settled_run(model, control, stage)
    if (!isTRUE(trial$value < (run$value %||% Inf))) break
    run <- continue_run(run, trial)
    model <- run$model
    if (!alone && turn == 2L) break
  }
  continue_run(run, optimise_model(run$model %||% model, revise(close, searching = TRUE), stage))
}

settled_run <- function(model, control, stage) {
  objective <- model_objective(model, control)
  on.exit(objective$release())
  value <- objective$value(objective$par)
  list(
    model = objective$model(objective$par), value = value, outcome = "converged",
    trace = new_trace(stage, model_size(model), -value)
  )
}

#' The `steps` that a learned model's grid should have, and for each input whether its fit has
#' `missed` a pattern
#' @param checks Logical: whether to look at the residuals.
#' @noRd
wanted_steps <- function(model, control, checks) {
  grid <- model$placement$grid
  steps <- needed_steps(model, grid, control)
  halvings <- if (checks) missed_halvings(model, control)
  for (set in which(!is.na(halvings))) {
    own <- grid$sets[[set]]
    steps[own] <- pmin(steps[own], grid_steps(grid)[own] / 2^halvings[[set]])
  }
  missed <- grid$layout$columns[unlist(grid$sets[!is.na(halvings)])]
  list(steps = steps, missed = seq_len(ncol(model$rows$x)) %in% missed)
}

#' For each set of a grid, how often its steps must be halved to follow a pattern in the residuals
#' @return Numeric, with `NA` where there is no pattern.
#' @noRd
missed_halvings <- function(model, control) {
  model <- with_sums(model, control$threads)
  coefficients <- unless_singular(evaluate_summed(model, control$threads)$coefficients)
  if (is.null(coefficients)) {
    return(NULL)
  }
  by_class <- Map(function(one, own) {
    call_core(core_grid_misfit(core_model(one), own, control$threads))
  }, held_regressions(model), asplit(coefficients, 2L))
  by <- as.list(tuning$grid)
  vapply(add_all(by_class), function(levels) {
    clear <- levels[, 1L] / sqrt(length(by_class)) > by$z
    if (!any(clear)) {
      return(NA_real_)
    }
    # Cells of one value must be about half as long as the steps of a cubic that does as well.
    finest <- which(levels[, 2L] >= by$caught * max(levels[clear, 2L]))[[1L]]
    max(finest - 2, 0.5)
  }, 0)
}

#' The better of a model and the best start with shorter length-scales, after a few steps from each
#' @param missed Logical: the inputs whose terms are started again.
#' @noRd
restarted_on_grid <- function(model, missed, control) {
  held <- revise(control, holds_pseudo = TRUE)
  summed <- learning_kernel(with_sums(model, control$threads))
  terms <- Filter(function(term) any(missed[term$columns]), kernel_terms(model$spec$kernel))
  least <- clumping(model, which(missed)) / point_count(model)
  shorter <- shorter_start(summed, join_field(terms, "slots"), least, held)
  starts <- lapply(list(summed, shorter), function(start) {
    with_seen_noise(learning(start, model$spec$learn, model$spec$parameters$free), control)
  })
  race(starts, held, "pilot", tuning$trial_steps[["short"]])$model
}
