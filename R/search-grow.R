# Each part of the automatic kernel is added in turn, learned briefly from the best of a few
# guesses, and kept if it pays for its parameters.

#' The parts that the pilot tries, in order
#' @noRd
first_parts <- function(model) {
  turn <- if (sum(model$spec$scales$bare) <= tuning$map_inputs) "map_turn" else "turn"
  parts <- kernel_parts()
  parts[order(vapply(parts, `[[`, 0, turn), na.last = NA)]
}

#' The parts to try again on many rows, which alone show short distances and settle close calls
#' @param pilot The model that the pilot ended with.
#' @noRd
second_parts <- function(pilot) {
  parts <- kernel_parts()
  # Without normal errors there is no check on a loud part.
  promising <- Filter(function(part) {
    !part$loud || pilot$spec$likelihood$conjugate
  }, parts[pilot$search$promising])
  names <- c(names(Filter(function(part) part$retried, parts)), names(promising))
  parts[setdiff(names, node_of(pilot)$features)]
}

#' @param run A run that has ended.
#' @param parts Named list of the parts to try.
#' @param max_iter Integer: the length of each trial.
#' @param races,trusts Logical: whether parts get their second start, and any trust.
#' @return A run, whose search names the parts that were `promising`.
#' @noRd
grow_kernel <- function(run, control, parts, max_iter, races = FALSE, trusts = FALSE) {
  if (!is_open(run$model) || is.null(run$trace)) {
    return(run)
  }
  promising <- character()
  for (name in names(parts)) {
    part <- parts[[name]]
    if (has_feature(run$model, name) || !part$applies(run$model)) next
    trial <- unless_singular(try_part(run$model, name, part, control, max_iter, races))
    if (is.null(trial)) next
    trusted <- trusts && part$trusted
    cost <- if (trusted) tuning$trusted_cost else part_cost(run, trial, part, control)
    if (is_promising(run, trial, cost)) promising <- c(promising, name)
    run <- better_run(run, trial, margin = cost)
  }
  run$model$search$promising <- promising
  run
}

try_part <- function(model, name, part, control, max_iter, races) {
  features <- c(node_of(model)$features, name)
  grown <- restructure(model, c(list(features = features), part$settings(model)))
  new <- !grown$spec$parameters$name %in% model$spec$parameters$name
  start <- lowest_start(part$starts(grown, new), control)
  if (races && !is.null(part$second_start)) {
    starts <- list(start, part$second_start(start))
    race(starts, control, name, max_iter, tuning$trial_steps[["raced"]])
  } else {
    optimise_model(start, control, name, tuning$rough_tol, max_iter)
  }
}

is_promising <- function(run, trial, cost) {
  isTRUE(run$value - trial$value > cost * tuning$promising_share)
}

# What a trial must gain for its part to be kept.
part_cost <- function(run, trial, part, control) {
  chance <- max(kernel_cost(trial$model) - kernel_cost(run$model), 1)
  # This check is slow and only raises the cost, so a trial that already falls short is spared it.
  if (part$loud && is_promising(run, trial, chance)) {
    chance <- chance * chance_factor(trial$model, control)
  }
  chance + least_gain(run$model)
}

least_gain <- function(model) tuning$least_gain * model_size(model)

# What parameters gain by chance, beyond what the prior has already charged.
kernel_cost <- function(model) {
  table <- model$spec$parameters
  (determined_count(table) + sum(table$free & table$role == "loading")) / 2
}

#' Drop main effects that the pilot's sample wanted, if a dense map or series has no use for them
#' @noRd
shed_effects <- function(model, control) {
  if (!is_open(model) || !has_feature(model, "effects") || model$placement$scheme != "neighbours") {
    return(model)
  }
  plain <- restructure(model, list(features = setdiff(node_of(model)$features, "effects")))
  loss <- model_value(plain, control) - model_value(model, control)
  # The plain model has not been learned again, so this overstates its loss.
  if (isTRUE(loss < tuning$shed_gains * least_gain(model))) plain else model
}
