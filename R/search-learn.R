# Learning by the approximation that will predict.

#' Make a model ready to be optimised
#' @noRd
start_model <- function(approx, model, control) {
  check_cost(approx, model, control)
  place_approx(approx, pilot_model(model, control), control)
}

#' @return A run, with the `rows` that it saw and its `initial_inducing` points.
#' @noRd
learn_by_itself <- function(approx, model, control) {
  model <- start_model(approx, model, control)
  if (any(unguided(model)) && !is_dense(model) && !is_mixed(model)) {
    n <- row_count(model)
    size <- tuning$adapt_rows
    sample <- if (n > size) sample_model(approx, model, size) else model_sample(model, TRUE)
    model <- with_parameters(model, adapt_start(holding_points(sample), control, n))
  }
  run <- learn_model(approx, model, control)
  m <- point_count(model)
  # On few rows, the pilot optimised this same exact GP, so its trace is the start of this run's.
  if (m == 0L && is_dense(model) && is.null(model$placement$subset)) {
    run <- continue_run(model$search["trace"], run)
  }
  # Each restart begins with the same blocks, neighbours or subset of rows, so that the objectives
  # can be compared. `learn_model()` may still place blocks or neighbours again.
  run <- with_restarts(run, control, function(run, stage) {
    if ("inducing" %in% model$spec$learn && is_string(approx[["inducing"]]) && m > 0L) {
      model <- placing(model, inducing = choose_inducing(model, "random", m, control))
    }
    learn_model(approx, perturbed_model(model), control, stage)
  })
  c(run, list(rows = observed_count(run$model), initial_inducing = model$placement$inducing))
}

#' Optimise, placing blocks or neighbours again whenever the length-scales have moved
#' @noRd
learn_model <- function(approx, model, control, stage = "fit") {
  run <- learn_on_samples(approx, model, control)
  for (round in seq_len(tuning$rounds)) {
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
  if (length(model$spec$learn) == 0L || is_dense(model) || is_mixed(model)) {
    return(run)
  }
  by <- as.list(tuning$growing_samples)
  size <- max(by$first, by$per_point * point_count(model))
  while (by$saving * size <= model_size(model) && size <= row_count(model)) {
    stage <- optimise_model(sample_model(approx, run$model, size), control, "sample")
    stage$model <- with_parameters(run$model, stage$model)
    run <- continue_run(run, stage)
    size <- by$growth * size
  }
  run
}
