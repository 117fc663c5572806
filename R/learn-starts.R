pilot_rows <- 1000L

#' Find starting values by an exact GP on a sample of rows
#'
#' Sparse objectives have poor local optima, such as calling everything noise, which a start from an
#' exact GP avoids. There is no pilot when the user has given every value that is to be learned.
#'
#' @param rows Integer: the size of the sample.
#' @return The model with new values.
#' @noRd
pilot_model <- function(model, control, rows = pilot_rows) {
  if ((length(model$pilot) == 0L && !any(unguided(model))) || control$max_iter == 0L) {
    return(model)
  }
  n <- nrow(model$x)
  small <- as_exact(model_sample(model, if (n > rows) sort(random_rows(n, rows)) else TRUE))
  small <- scan_lengthscales(learning(small, union(model$learn, model$pilot)), control)
  run <- optimise_model(small, control, "pilot", tol = 1e-3, max_iter = 100L)
  run <- try_other_starts(run, small, control, tol = 1e-3, max_iter = 100L)
  with_parameters(model, run$model, inducing = FALSE)
}

# The parameters that are to be learned and that the user has not given.
unguided <- function(model) model$parameters$free & !model$parameters$given

scan_lengthscales <- function(model, control) {
  table <- model$parameters
  scanned <- unguided(model) & table$role == "length"
  spacing <- 3 * model_size(model)^(-1 / ncol(model$x))
  factors <- 3^-(0:5)
  factors <- factors[factors == 1 | factors >= spacing]
  if (!any(scanned) || length(factors) == 1L) {
    return(model)
  }
  candidates <- lapply(factors, function(factor) {
    set_values(model, ifelse(scanned, pmax(table$value * factor, table$lower), table$value))
  })
  candidates[[which.min(vapply(candidates, model_value, 0, control$threads))]]
}

try_other_starts <- function(run, model, control, ...) {
  if (is.null(run$trace)) {
    return(run)
  }
  try_start <- function(run, start, stage) {
    better_run(run, unless_singular(optimise_model(start, control, stage, ...)))
  }
  for (start in term_starts(model)) run <- try_start(run, start, "other start")
  start <- if ("noise" %in% model$learn) noisy_start(run, control)
  if (is.null(start)) run else try_start(run, start, "noisy start")
}

# For a combined kernel, starts in each of which one term is small and quick and the rest slow.
term_starts <- function(model) {
  table <- model$parameters
  open <- unguided(model)
  terms <- kernel_terms(model$kernel)
  slow <- table$value
  for (term in terms) {
    own <- open[term$slots] & table$role[term$slots] == "length"
    slow[term$slots[own]] <- 3 * sqrt(sum(own)) * model$scales$spread[term$slot_columns[own]]
  }
  quick <- Filter(function(term) any((open & table$role == "length")[term$slots]), terms)
  lapply(quick[length(terms) > 1L], function(term) {
    own <- seq_along(slow) %in% term$slots & open
    shrink <- ifelse(own & table$role == "length", 50, ifelse(own & table$role == "signal", 10, 1))
    values <- ifelse(open, clamp(slow / shrink, table$lower, table$upper), slow)
    set_values(model, replace(values, open & table$group == "noise", model$scales$noise / 20))
  })
}

# If a run has ended by interpolating, a start that keeps its strong inputs and fades the rest.
noisy_start <- function(run, control) {
  model <- run$model
  table <- model$parameters
  faded <- unguided(model) & table$role == "length"
  if (sum(faded) < 3L || model$noise_sd > 0.02 * model$scales$noise) {
    return(NULL)
  }
  stretch <- ifelse(table$role == "signal" & !table$held, 3, 1)
  for (term in kernel_terms(model$kernel)) {
    own <- faded[term$slots]
    reach <- term$values[own] / model$scales$spread[term$slot_columns[own]]
    stretch[term$slots[own]] <- 2 * sqrt(reach / min(reach, Inf))
  }
  model <- set_values(model, pmin(table$value * stretch, table$upper))
  model <- set_noise(model, model$scales$noise / 4)
  # Data that truly have no noise are far better explained without.
  if (model_value(model, control$threads) < run$value + 0.5 * model_size(model)) model
}
