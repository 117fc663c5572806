# Where learning starts. The likelihood has several optima: a short signal can pass for noise, and
# noise for a short signal. So distinct guesses race for a few steps, and the best goes on.

pilot_rows <- 1000L

#' Find starting values, and the parts of an automatic kernel, by an exact GP on a sample of rows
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
  small <- merge_repeats(learning(model, union(model$learn, model$pilot)), most = 1e5)
  n <- nrow(small$x)
  cycles <- if (is_open(small) && !is.null(model$scales$time)) find_cycles(model)
  small <- model_sample(small, if (n > rows) sort(random_rows(n, rows)) else TRUE)
  run <- explore_model(as_exact(small), control, cycles, n > rows)
  model <- with_parameters(model, run$model, inducing = FALSE)
  model$pilot_trace <- if (n <= rows) run$trace
  model
}

#' Learn a small model roughly, from several starts
#' @param sampled Logical: whether its rows are a sample.
#' @return A run.
#' @noRd
explore_model <- function(model, control, cycles, sampled) {
  max_iter <- min(control$max_iter, 100L)
  starts <- grid_starts(model, control)
  run <- race(c(starts, term_starts(model)), control, "pilot", max_iter)
  run <- insist_on_signal(run, starts$some_noise, control, max_iter)
  run <- grow_seasons(run, cycles, control, max_iter)
  # Many small main effects are lost in a sample's noise, yet add up on all the rows.
  wide <- sampled && sum(model$scales$bare) > 8L && is.null(model$family)
  grow_kernel(
    run, control, feature_order(model), min(max_iter, 20L),
    trusted = if (wide) "effects", raced = "effects"
  )
}

# The parameters that are to be learned and that the user has not given.
unguided <- function(model) model$parameters$free & !model$parameters$given

#' Multiply the values that are open to a search
#' @param factors Numeric, in the order of the table.
#' @noRd
rescaled <- function(model, factors) {
  table <- model$parameters
  moved <- clamp(table$value * factors, table$lower, table$upper)
  set_values(model, ifelse(unguided(model), moved, table$value))
}

lowest_start <- function(starts, control) {
  starts <- distinct_starts(starts)
  if (length(starts) == 1L) {
    return(starts[[1L]])
  }
  starts[[which.min(vapply(starts, model_value, 0, control$threads))]]
}

distinct_starts <- function(starts) starts[!duplicated(lapply(starts, parameter_values))]

#' Optimise each start for a few steps, more on few rows, and the best of them to a loose tolerance
#' @noRd
race <- function(starts, control, stage, max_iter, fewest = 4L) {
  starts <- distinct_starts(starts)
  steps <- min(max_iter, round(clamp(30 * (300 / model_size(starts[[1L]]))^2, fewest, 30)))
  runs <- lapply(starts, optimise_model, control, stage, 1e-3, steps)
  run <- Reduce(better_run, runs)
  if (run$outcome != "max_iter" || steps == max_iter) {
    return(run)
  }
  continue_run(run, optimise_model(run$model, control, stage, 1e-3, max_iter - steps))
}

#' The better of a run that found little signal, and one that must first look for some
#'
#' Calling everything noise takes few steps, and finding the inputs that matter takes many. So for
#' its first steps the second run may move only its length-scales.
#' @param start A model with much signal.
#' @noRd
insist_on_signal <- function(run, start, control, max_iter) {
  lengths <- unguided(start) & start$parameters$role == "length"
  if (sum(lengths) < 3L || !has_little_signal(run$model)) {
    return(run)
  }
  start <- learning(start, start$learn, only = lengths)
  first <- optimise_model(start, control, "pilot", 1e-3, min(max_iter, 12L))
  second <- optimise_model(learning(first$model, start$learn), control, "pilot", 1e-3, max_iter)
  better_run(run, continue_run(first, second))
}

has_little_signal <- function(model) {
  table <- model$parameters
  if (is.null(model$family)) {
    model$noise_sd > 0.85 * model$scales$noise
  } else {
    sqrt(sum(table$value[table$role == "signal"]^2)) < 0.3 * model$scales$response
  }
}

# For much, some and little noise, the best length-scale down to the spacing of the rows.
grid_starts <- function(model, control) {
  role <- model$parameters$role
  counts <- vapply(kernel_terms(model$kernel), function(term) sum(role[term$slots] == "length"), 0L)
  factors <- length_factors(model_size(model), min(counts[counts > 0L], ncol(model$x)))
  Map(function(noise, signal) {
    sizes <- noise^(role == "noise") * signal^(role == "signal")
    lowest_start(lapply(factors, function(factor) {
      rescaled(model, sizes * factor^(role == "length"))
    }), control)
  }, c(much_noise = 2.5, some_noise = 0.5, little_noise = 0.05), c(0.3, 1, 1))
}

length_factors <- function(rows, dimension) {
  factors <- 3^-(0:12)
  factors[factors == 1 | factors >= 2 * rows^(-1 / dimension)]
}

# For a combined kernel, starts in each of which one term is small and quick and the rest slow.
term_starts <- function(model) {
  table <- model$parameters
  lengths <- unguided(model) & table$role == "length"
  terms <- Filter(function(term) any(lengths[term$slots]), kernel_terms(model$kernel))
  columns <- unlist(lapply(kernel_terms(model$kernel), `[[`, "columns"))
  lapply(terms[anyDuplicated(columns) > 0L], function(term) {
    own <- seq_along(lengths) %in% term$slots
    slow <- ifelse(lengths, 3 * table$typical / table$value, 1)
    shrink <- 50^(own & lengths) * 10^(own & table$role == "signal") * 7^(table$role == "noise")
    rescaled(model, slow / shrink)
  })
}
