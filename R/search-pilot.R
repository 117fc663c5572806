# Where learning starts. The likelihood has several optima: a short signal can pass for noise, and
# noise for a short signal. So distinct guesses race for a few steps, and the best goes on.

#' Find starting values, and the parts of an automatic kernel, by an exact GP on a sample of rows
#'
#' Sparse objectives have poor local optima, such as calling everything noise, which a start from an
#' exact GP avoids. There is no pilot when the user has given every value that is to be learned.
#'
#' @param rows Integer: the size of the sample.
#' @return The model with new values.
#' @noRd
pilot_model <- function(model, control, rows = auto_sizes(1)$pilot) {
  if ((length(model$search$pilot) == 0L && !any(unguided(model))) || control$max_iter == 0L) {
    return(model)
  }
  # A mixed model's likelihood is well behaved, and a sample would part its groups' rows.
  if (is_mixed(model) && length(model$search$pilot) == 0L && row_count(model) > tuning$mixed_rows) {
    return(model)
  }
  pilots$seconds <- pilots$seconds + seconds(model <- run_pilot(model, control, rows))
  model
}

# Studies report the pilots' time apart from the rest of a fit's.
pilots <- list2env(list(seconds = 0), parent = emptyenv())

pilot_seconds <- function() pilots$seconds

run_pilot <- function(model, control, rows) {
  model <- with_large_factors(model)
  pool <- all_learned(model)
  if (pool$spec$likelihood$conjugate && is.null(pool$rows$repeats)) {
    pool <- merge_model(model_rows(pool, some_rows(pool, tuning$merge_rows)))
  }
  series <- if (is_open(pool) && !is.null(model$spec$scales$time)) find_cycles(model)
  run <- if (is.null(series$cycles) && row_count(pool) > rows / 2 && suits_blocks(pool)) {
    explore_blocks(pool, control, rows)
  } else {
    explore_model(as_exact(pilot_sample(pool, rows)), control, series, row_count(pool) > rows)
  }
  model <- resumed_from(model, run$model, control)
  if (row_count(pool) <= rows) model$search <- revise(model$search, trace = run$trace)
  model
}

pilot_sample <- function(model, rows) model_sample(model, some_rows(model, rows))

# On a map, a series or groups, distant rows show structure that blocks would miss.
suits_blocks <- function(model) {
  is_open(model) && sum(model$spec$scales$bare) > tuning$neighbour_dimensions &&
    is.null(grouping_columns(model))
}

#' Choose a start on half the pilot's rows, and then the kernel's parts on twice as many, in blocks
#'
#' Those blocks cost half as much as the exact GP on the pilot's rows, and judge the parts better.
#' @return A run.
#' @noRd
explore_blocks <- function(model, control, rows) {
  first <- first_run(as_exact(pilot_sample(model, rows / 2)), control)
  model <- resumed_from(pilot_sample(model, 2 * rows), first$model, control)
  model <- place_approx(block_approx(auto_sizes(1)), holding_points(model), control)
  run <- continue_run(first, optimise_roughly(model, control, "pilot", tuning$pilot_steps))
  grow_kernel(run, control, first_parts(model), tuning$trial_steps[["long"]], races = TRUE)
}

#' The best run from several starts, with the kernel as it stands
#' @noRd
first_run <- function(model, control) {
  max_iter <- min(control$max_iter, tuning$pilot_steps)
  starts <- grid_starts(model, control)
  run <- race(c(starts, term_starts(model)), control, "pilot", max_iter)
  insist_on_signal(run, starts$some_noise, control, max_iter)
}

some_rows <- function(model, most) {
  if (row_count(model) > most) sort(random_rows(row_count(model), most)) else TRUE
}

#' Learn a small model roughly, from several starts
#' @param series List from `find_cycles()`, or `NULL`.
#' @param sampled Logical: whether its rows are a sample.
#' @return A run.
#' @noRd
explore_model <- function(model, control, series, sampled) {
  max_iter <- min(control$max_iter, tuning$pilot_steps)
  plain <- function() first_run(model, control)
  steps <- min(max_iter, tuning$trial_steps[["long"]])
  grow <- function(run) grow_kernel(run, control, first_parts(model), steps, races = TRUE)
  summary <- if (!is.null(series) && !sampled) series_summary(model, series)
  first <- if (is.null(summary)) plain() else learn_series(model, summary, control, max_iter)
  run <- grow_seasons(first, series$cycles, control, max_iter)
  seasonal <- !is.null(series) && has_feature(run$model, "seasons")
  if (!seasonal && !is.null(summary) && !is_dated(model$spec$scales)) {
    # Evenly spaced numbers may only be a grid on which a curve was measured.
    run <- better_run(run, plain(), tuning$series[["margin"]])
  }
  run <- grow(run)
  if (!seasonal || series$alone) {
    return(run)
  }
  # Beside other inputs, a cycle may be standing in for whatever the rows share at each time.
  rival <- grow(first)
  better_run(rival, run, season_cost(rival, run))
}

#' The better of a run that found little signal, and one that must first look for some
#'
#' Calling everything noise takes few steps, and finding the inputs that matter takes many. So for
#' its first steps the second run may move only its length-scales.
#' @param start A model with much signal.
#' @noRd
insist_on_signal <- function(run, start, control, max_iter) {
  lengths <- unguided(start) & start$spec$parameters$role == "length"
  if (sum(lengths) < tuning$insist[["inputs"]] || !has_little_signal(run$model)) {
    return(run)
  }
  start <- learning(start, start$spec$learn, only = lengths)
  first <- optimise_roughly(start, control, "pilot", tuning$insist[["steps"]])
  second <- optimise_roughly(learning(first$model, start$spec$learn), control, "pilot", max_iter)
  better_run(run, continue_run(first, second))
}

has_little_signal <- function(model) {
  table <- model$spec$parameters
  limits <- tuning$little_signal * unlist(model$spec$scales[c("noise", "response")])
  if (any(table$role == "noise")) {
    table$value[table$role == "noise"] > limits[["noise"]]
  } else {
    sqrt(sum(table$value[table$role == "signal"]^2)) < limits[["signal"]]
  }
}

# For much, some and little noise, the best length-scale down to the spacing of the rows.
grid_starts <- function(model, control) {
  role <- model$spec$parameters$role
  terms <- kernel_terms(model$spec$kernel)
  counts <- vapply(terms, function(term) sum(role[term$slots] == "length"), 0L)
  spacing <- 2 * model_size(model)^(-1 / min(counts[counts > 0L], ncol(model$rows$x)))
  factors <- tuning$length_ladder[tuning$length_ladder >= min(spacing, 1)]
  tried <- if (any(role == "noise")) TRUE else "some_noise"
  Map(function(noise, signal) {
    sizes <- factor_where(role == "noise", noise) * factor_where(role == "signal", signal)
    lowest_start(lapply(factors, function(factor) {
      rescaled(model, replace(sizes, role == "length", factor))
    }), control)
  }, tuning$noise_grid[tried], tuning$signal_grid[tried])
}

# For a combined kernel, starts in each of which one term is small and quick and the rest slow.
term_starts <- function(model) {
  table <- model$spec$parameters
  lengths <- unguided(model) & table$role == "length"
  terms <- kernel_terms(model$spec$kernel)
  overlap <- anyDuplicated(unlist(lapply(terms, `[[`, "columns"))) > 0L
  by <- tuning$quick_term
  lapply(Filter(function(term) overlap && any(lengths[term$slots]), terms), function(term) {
    own <- seq_along(lengths) %in% term$slots
    shrink <- factor_where(own & lengths, by[["length"]])
    shrink[own & table$role == "signal"] <- by[["signal"]]
    shrink[table$role == "noise"] <- by[["noise"]]
    rescaled(model, factor_where(lengths, by[["slow"]] * table$typical / table$value) / shrink)
  })
}
