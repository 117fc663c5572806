# Each part of the automatic kernel is added in turn, and learned briefly from the best of a few
# guesses. It is kept if the objective gains more than its extra parameters would gain by chance.

#' The parts that the pilot tries, in order
#' @noRd
first_parts <- function(model) {
  turn <- if (has_few_inputs(model)) "map_turn" else "turn"
  parts <- kernel_parts()
  parts[order(vapply(parts, `[[`, 0, turn), na.last = NA)]
}

#' The parts to try again on the larger sample
#'
#' Only many rows show short distances, or can decide on a part that narrowly failed in the pilot.
#' @param pilot The model that the pilot ended with.
#' @noRd
second_parts <- function(pilot) {
  parts <- kernel_parts()
  names <- c(names(Filter(function(part) part$retried, parts)), pilot$search$promising)
  parts[setdiff(names, node_of(pilot)$features)]
}

#' @param run A run that has ended.
#' @param parts Named list of the parts to try.
#' @param max_iter Integer: the most optimiser steps in each trial.
#' @param races Logical: whether a part's `second_start` is tried too.
#' @return A run, whose model lists the parts that passed or came close in `search$promising`.
#' @noRd
grow_kernel <- function(run, control, parts, max_iter, races = FALSE) {
  if (!is_open(run$model) || is.null(run$trace)) {
    return(run)
  }
  few <- model_size(run$model) <= tuning$few_rows
  judge <- if (few || run$model$spec$likelihood$conjugate) judge_part else screen_part
  promising <- character()
  for (name in setdiff(names(parts), run$model$search$barred)) {
    part <- parts[[name]]
    if (has_feature(run$model, name) || !part$applies(run$model)) next
    found <- unless_singular(judge(run, name, part, control, max_iter, races))
    if (isTRUE(found$gain > found$cost * tuning$promising_share)) promising <- c(promising, name)
    run <- better_run(run, found$trial, margin = found$cost)
  }
  for (part in present_parts(node_of(run$model))) run <- part$trim(run, control)
  run$model$search$promising <- promising
  run
}

try_part <- function(model, name, part, control, max_iter, races) {
  features <- c(node_of(model)$features, name)
  grown <- restructure(model, c(list(features = features), part$settings(model)))
  new <- !grown$spec$parameters$name %in% model$spec$parameters$name
  if (control$holds_pseudo) grown <- learning_kernel(grown)
  start <- lowest_start(part$starts(grown, new), control)
  if (races && !is.null(part$second_start)) {
    race(list(start, part$second_start(start)), control, name, max_iter, ceiling(max_iter / 2))
  } else {
    optimise_model(start, control, name, tuning$rough_tol, max_iter)
  }
}

#' Try a part
#' @return A list of the `trial` run, its `gain`, and the `cost` that the gain must exceed.
#' @noRd
judge_part <- function(run, name, part, control, max_iter, races) {
  trial <- try_part(run$model, name, part, control, max_iter, races)
  gain <- run$value - trial$value
  usual <- max(kernel_cost(trial$model) - kernel_cost(run$model), 1) + least_gain(run$model)
  list(trial = trial, gain = gain, cost = part$cost(trial$model, usual))
}

#' As `judge_part()` under a family, with a first trial that holds the pseudo-responses fixed
#'
#' That trial is several times cheaper than a full one and gains nearly as much. So a part gets the
#' full trial only if it first gains more than half its cost.
#' @noRd
screen_part <- function(run, name, part, control, max_iter, races) {
  held <- revise(control, holds_pseudo = TRUE)
  model <- learning_kernel(run$model)
  before <- list(model = model, value = model_value(model, held))
  found <- judge_part(before, name, part, held, max_iter, races)
  if (!isTRUE(found$gain > found$cost / 2)) {
    return(found[c("gain", "cost")])
  }
  model <- learning(found$trial$model, model$spec$learn)
  trial <- optimise_model(model, control, name, tuning$rough_tol, max_iter)
  revise(found, trial = trial, gain = run$value - trial$value)
}

learning_kernel <- function(model) {
  learning(model, model$spec$learn, only = model$spec$parameters$group == "kernel")
}

# The gain in the objective that a model's parameters would give by chance, beyond the prior's
# penalty on them.
kernel_cost <- function(model) {
  table <- model$spec$parameters
  (determined_count(table) + sum(table$free & table$role == "loading")) / 2
}

grow_first <- function(run, control) {
  steps <- min(control$max_iter, tuning$trial_steps[["long"]])
  grow_kernel(run, control, first_parts(run$model), steps, races = TRUE)
}
