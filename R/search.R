# The search finds starting values and builds the automatic kernel. It calls the learner and the
# approximations, and its own state is not saved in a fit.

#' Make the search's state, which a model carries while it is fitted
#' @param open Logical: whether the kernel may gain and lose parts.
#' @param pilot Character: the groups of parameters that come from the pilot and are then held.
#' @return A list of those; any `series` from `read_series()`; the names of the parts that are
#'   `barred`, and of those that were `promising` in their trials; and the pilot's `trace`, if the
#'   pilot saw all the rows.
#' @noRd
new_search <- function(open, pilot) {
  list(open = open, pilot = pilot, series = NULL, barred = NULL, promising = NULL, trace = NULL)
}

is_open <- function(model) {
  isTRUE(model$search$open) && "kernel" %in% model$spec$learn && !model$spec$scales$flat
}

# The model, set to learn its own groups of parameters and also those that the pilot learns.
all_learned <- function(model) learning(model, union(model$spec$learn, model$search$pilot))

#' Multiply the free parameters that the user has not given, within their bounds
#' @param factors Numeric: one for each entry of the table of parameters.
#' @noRd
rescaled <- function(model, factors) {
  table <- model$spec$parameters
  moved <- clamp(table$value * factors, table$lower, table$upper)
  set_values(model, ifelse(unguided(model), moved, table$value))
}

#' @param which Logical: the entries of the table to reset, unless they are given or held. A
#'   loading's typical value is only a size, so it is left alone.
#' @noRd
at_typical <- function(model, which) {
  table <- model$spec$parameters
  rescaled(model, ifelse(which & table$role != "loading", table$typical / table$value, 1))
}

#' Give a model what a model on other rows has learned, apart from its inducing points
#' @noRd
resumed_from <- function(model, other, control) {
  with_marginals_of(with_parameters(model, other, inducing = FALSE), other, control$threads)
}

lowest_start <- function(starts, control) {
  starts <- distinct_starts(starts)
  starts[[if (length(starts) > 1L) which.min(vapply(starts, model_value, 0, control)) else 1L]]
}

distinct_starts <- function(starts) {
  starts[!duplicated(lapply(starts, function(start) parameter_values(start$spec)))]
}

#' Optimise a model to the loose tolerance at which starts and parts are compared
#' @noRd
optimise_roughly <- function(model, control, stage, max_iter) {
  optimise_model(model, control, stage, tuning$rough_tol, min(max_iter, control$max_iter))
}

#' Optimise each start for a few steps, and the best of them to a loose tolerance
#' @noRd
race <- function(starts, control, stage, max_iter, steps = tuning$trial_steps[["short"]]) {
  starts <- distinct_starts(starts)
  steps <- min(max_iter, steps)
  run <- Reduce(better_run, lapply(starts, optimise_roughly, control, stage, steps))
  if (run$outcome != "max_iter" || steps == max_iter) {
    return(run)
  }
  continue_run(run, optimise_roughly(run$model, control, stage, max_iter - steps))
}

effective_dimension <- function(model) {
  scales <- model$spec$scales
  shares <- onto_inputs(metric_shares(kernel_metric(model$spec), scales), scales, max)
  copies <- scales$kind %in% c("warp", "rank", "step", "clock") # each is made from one input
  matter <- shares > tuning$relevant_share * max(shares) & !copies
  clamp(sum(matter), 1L, sum(scales$kind == "input"))
}

least_gain <- function(model) max(tuning$least_gain * model_size(model), 1)

has_few_inputs <- function(model) sum(model$spec$scales$bare) <= tuning$map_inputs
