# Learning the term in time, in the pilot.

with_series <- function(model) {
  if (!is.null(model$spec$scales$time)) {
    model$search["series"] <- list(if (is_open(model)) read_series(model))
  } else if (!is.null(node_of(model)[["periods"]])) {
    abort(
      "argument", "`periods` needs a time: one date, or one evenly spaced number, that is bare ",
      "or alone in an `s()`."
    )
  }
  model
}

#' Whether a model's rows call for a term in time: they have a cycle, or are evenly spaced times
#'
#' A number whose values are few or repeat unevenly is taken for a treatment in an experiment.
#' @noRd
wants_series <- function(model) {
  series <- model$search$series
  scales <- model$spec$scales
  if (is.null(series)) {
    return(FALSE)
  }
  lone <- series$distinct && is_alone(scales)
  counted <- lone || is_dated(scales) || (!is.null(scales$derived[["time"]]) && !is_alone(scales))
  changes <- series$summary$change > 1e-6 * scales$response
  (series$regular && counted && changes) || expects_cycle(model)
}

expects_cycle <- function(model) {
  evidence <- vapply(model$search$series$cycles, `[[`, 0, "evidence")
  any(evidence > tuning$cycles[["seen"]]) || !is.null(node_of(model)[["periods"]])
}

# Whether nothing but a term in time would do.
is_surely_series <- function(model) {
  scales <- model$spec$scales
  wants_series(model) && (is_dated(scales) || is_alone(scales) || expects_cycle(model))
}

#' Learn a model as a series, with its cycles and any other parts
#' @param rows Integer: the most rows for an exact GP.
#' @return A run, or `NULL` if the ordinary pilot is to be used.
#' @noRd
explore_series <- function(model, control, rows) {
  series <- model$search$series
  scales <- model$spec$scales
  max_iter <- min(control$max_iter, tuning$pilot_steps)
  long <- is_alone(scales) && row_count(model) > rows
  sure <- vapply(series$cycles, is_sure, NA, series, long)
  timed <- as_series(model, series$summary, series$cycles[sure])
  sample <- if (long) stretches(timed) else as_exact(random_sample(timed, rows))
  run <- race(series_starts(sample, control), control, "series", max_iter)
  for (cycle in series$cycles[!sure]) run <- try_cycle(run, cycle, control, max_iter)
  run <- grow_first(try_growth(run, series, control), control)
  # Evenly spaced numbers may be a grid on which a curve was measured, and time may act only
  # together with the other inputs. So the ordinary kernel is tried too.
  apart <- is_alone(scales) || !scales$bare[[scales$time]]
  if (has_feature(run$model, "seasons") || all(apart, is_dated(scales), series$regular)) {
    return(run)
  }
  plain <- with_parameters(sample, model)
  if (long) plain$search$barred <- approx_markov()$barred
  rival <- grow_first(first_run(plain, control), control)
  cost <- kernel_cost(run$model) - kernel_cost(rival$model)
  if (apart) cost <- -tuning$series[["margin"]]
  best <- better_run(rival, run, if (series$regular) cost else Inf)
  if (!long || has_feature(best$model, "series")) best
}

# A few short stretches cannot judge a cycle that is longer than they are, so the periodogram must.
is_sure <- function(cycle, series, long) {
  unseen <- long && cycle$period / series$step > tuning$series[["rows"]] / 4
  cycle$evidence > if (unseen) log(series$summary$steps) else tuning$cycles[["sure"]]
}

as_series <- function(model, summary, cycles) {
  scales <- model$spec$scales
  model <- with_cycles(restructure(model, list(features = "series", series = summary)), cycles)
  model$search$barred <- approx_markov()$barred
  if (is_alone(scales)) {
    noise <- model$spec$parameters$role == "noise"
    weight <- scales$noise / scales$response
    model$spec$parameters$typical[noise] <- weight * series_typical(summary)$noise_sd
  }
  table <- model$spec$parameters
  at_typical(model, table$role != "noise" | is_alone(scales))
}

with_cycles <- function(model, cycles) {
  features <- union(node_of(model)$features, if (length(cycles) > 0L) "seasons")
  restructure(model, list(features = features, cycles = cycles))
}

# A long series is learned first on stretches of its rows, which a Kalman filter solves.
stretches <- function(model) {
  model <- with_chain(unplaced(model), choose_chain(model))
  size <- tuning$series[["rows"]]
  if (row_count(model) > 1.5 * size) sample_model(approx_markov(), model, size) else model
}

#' Starts in which the level and the drift change slowly or quickly
#'
#' In a long series the weather makes most of each change, and the other parts start smaller.
#' @noRd
series_starts <- function(model, control) {
  table <- model$spec$parameters
  series <- node_of(model)$series
  levels <- Filter(function(term) {
    term$type == "two_scales" && identical(term$columns, model$spec$scales$time)
  }, kernel_terms(model$spec$kernel))
  slots <- do.call(cbind, lapply(levels, `[[`, "slots"))
  scaled <- function(factors) rescaled(model, replace(rep(1, length(table$name)), slots, factors))
  if (is.null(series[["weather"]])) {
    return(list(model, scaled(c(0.15, 0.15, 0.15, 1))))
  }
  brief <- series$weather / series$steps
  share <- min(2 * series$change / series_typical(series)$signal_sd, 1)
  list(
    lowest_start(list(model, scaled(c(0.15, 0.15, 0.15, 1))), control),
    scaled(c(brief, share, 0.5, 1 / brief))
  )
}

#' Add a doubtful cycle, if it gains more than it would by chance
#'
#' A period that was not expected has been picked from many, and so costs more.
#' @noRd
try_cycle <- function(run, cycle, control, max_iter) {
  model <- run$model
  grown <- with_cycles(model, c(node_of(model)$cycles, list(cycle)))
  # The level may have been following a first cycle, so one start has it afresh.
  afresh <- at_typical(grown, TRUE)
  starts <- list(grown)
  if (!has_feature(model, "seasons")) {
    starts[[2L]] <- lowest_start(series_starts(revise(afresh, curvature = NULL), control), control)
  }
  trial <- unless_singular(race(starts, control, "seasons", max_iter))
  if (is.null(trial)) {
    return(run)
  }
  picking <- if (cycle$expected) tuning$cycles[["cost"]] else log(model_size(model))
  cost <- kernel_cost(trial$model) - kernel_cost(model) + picking
  # The other parameters have had more steps too, which alone may explain a narrow win.
  if (isTRUE(trial$value + cost < run$value && trial$value + 5 * cost > run$value)) {
    without <- restructure(trial$model, node_of(model)[c("features", "cycles")])
    steps <- tuning$trial_steps[["short"]]
    run <- better_run(run, unless_singular(optimise_roughly(without, control, "seasons", steps)))
  }
  better_run(run, trial, cost)
}

#' Let a series' swings grow with its level, if that changes enough and they then fit better
#'
#' A line through a level that grows ever faster may start below zero, so the growth has a limit.
#' @noRd
try_growth <- function(run, series, control) {
  model <- run$model
  likelihood <- model$spec$likelihood
  span <- series$summary$span
  middle <- series$start + span / 2
  level <- series$line$first + series$line$slope * span / 2
  reach <- level / series$line$slope / span # from the origin to the middle, in spans
  noise <- series$noise_may_grow &&
    any(unguided(model) & model$spec$parameters$role == "noise")
  applies <- level > 0 && abs(reach) < tuning$series[["growth"]] &&
    likelihood$link == "identity" && (noise || has_feature(model, "seasons"))
  if (!isTRUE(applies)) {
    return(run)
  }
  origin <- middle - span * if (reach > 0) max(reach, 0.6) else min(reach, -1.2)
  summary <- c(series$summary, list(growth = list(origin = origin, middle = middle, noise = noise)))
  grown <- with_growth(restructure(model, list(series = summary)))
  table <- grown$spec$parameters
  afresh <- at_typical(grown, startsWith(table$name, "season") & table$role != "period")
  start <- lowest_start(list(grown, afresh), control)
  trial <- unless_singular(optimise_roughly(start, control, "growth", tuning$trial_steps[["long"]]))
  better_run(run, trial, tuning$series[["growth_cost"]])
}
