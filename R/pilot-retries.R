#' Try the starts that escape a pilot's known local optima
#'
#' @param run The pilot's run from `model`.
#' @param ... Passed to `optimise_model()`.
#' @return The best run.
#' @noRd
try_other_starts <- function(run, model, learn, setup, ...) {
  if (is.null(run$trace)) {
    return(run)
  }
  try_start <- function(run, start, stage) {
    better_run(run, unless_singular(optimise_model(start, learn, setup, stage, ...)))
  }
  for (start in term_starts(model, setup)) run <- try_start(run, start, "other start")
  start <- if ("noise" %in% learn) noisy_start(run, setup)
  if (is.null(start)) run else try_start(run, start, "noisy start")
}

#' Starts for a combined kernel, in each of which one term is small and quick and the rest slow
#'
#' The optimiser rarely swaps the parts that terms play.
#' @noRd
term_starts <- function(model, setup) {
  table <- model$kernel$table
  open <- unguided(model$kernel, setup)
  terms <- kernel_terms(model$kernel)
  slow <- table$value
  for (term in terms) {
    own <- open[term$slots] & table$role[term$slots] == "length"
    slow[term$slots[own]] <- 3 * sqrt(sum(own)) * setup$scales$spread[term$slot_columns[own]]
  }
  quick <- Filter(function(term) any((open & table$role == "length")[term$slots]), terms)
  lapply(quick[length(terms) > 1L], function(term) {
    own <- seq_along(slow) %in% term$slots & open
    shrink <- ifelse(own & table$role == "length", 50, ifelse(own & table$role == "signal", 10, 1))
    model$kernel <- set_kernel(model$kernel, pmin(pmax(slow / shrink, table$lower), table$upper))
    if (!setup$noise_given && "noise" %in% setup$learn) model$noise_sd <- setup$scales$noise / 20
    model
  })
}

#' A noisy start, if a run has ended by interpolating; otherwise `NULL`
#'
#' Many weak inputs together can pose as noise. The new start keeps the strong inputs that the run
#' has found, and fades the rest.
#' @noRd
noisy_start <- function(run, setup) {
  model <- run$model
  table <- model$kernel$table
  faded <- unguided(model$kernel, setup) & table$role == "length"
  if (sum(faded) < 3L || model$noise_sd > 0.02 * setup$scales$noise) {
    return(NULL)
  }
  stretch <- ifelse(table$role == "signal" & table$free, 3, 1)
  for (term in kernel_terms(model$kernel)) {
    own <- faded[term$slots]
    reach <- term$values[own] / setup$scales$spread[term$slot_columns[own]]
    stretch[term$slots[own]] <- 2 * sqrt(reach / min(reach, Inf))
  }
  model$kernel <- set_kernel(model$kernel, pmin(table$value * stretch, table$upper))
  model$noise_sd <- setup$scales$noise / 4
  # Data that truly have no noise are far better explained without.
  if (model_value(model, setup$threads) < run$value + 0.5 * model_size(model)) model
}
