# Where learning starts. The likelihood has several optima: a signal with a short length-scale can
# pass for noise, and the reverse. So distinct starts are each optimised for a few steps, and the
# best is kept.

#' The best run from several starts, with the kernel as it stands
#' @noRd
first_run <- function(model, control) {
  max_iter <- min(control$max_iter, tuning$pilot_steps)
  starts <- grid_starts(model, control)
  run <- race(c(starts, term_starts(model)), control, "pilot", max_iter)
  revive_terms(insist_on_signal(run, starts$some_noise, control, max_iter), control, max_iter)
}

#' If a run found little signal, make a second run that looks harder, and keep the better
#'
#' The optimiser needs few steps to explain everything as noise, and many to find the inputs that
#' matter. So for its first steps the second run may move only its length-scales.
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

# One start each with high, medium and low noise. Each has the best of a ladder of length-scales,
# which goes down to the spacing of the rows.
grid_starts <- function(model, control) {
  role <- model$spec$parameters$role
  terms <- kernel_terms(model$spec$kernel)
  counts <- vapply(terms, function(term) sum(role[term$slots] == "length"), 0L)
  spacing <- 2 * model_size(model)^(-1 / min(counts[counts > 0L], ncol(model$rows$x)))
  spacing <- spacing * min(vapply(terms, function(term) clumping(model, term$columns), 0))
  factors <- tuning$length_ladder[tuning$length_ladder >= min(spacing, 1)]
  tried <- if (any(role == "noise")) TRUE else "some_noise"
  Map(function(noise, signal) {
    sizes <- factor_where(role == "noise", noise) * factor_where(role == "signal", signal)
    lowest_start(lapply(factors, function(factor) {
      rescaled(model, replace(sizes, role == "length", factor))
    }), control)
  }, tuning$noise_grid[tried], tuning$signal_grid[tried])
}

# If a kernel's terms share an input, one start for each term with free length-scales. That term
# gets a small sd and short length-scales, and the other terms get long ones.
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

#' The best start in which some terms begin again, with a large or a small sd, on the ladder
#' @param slots Integer: their entries in the table.
#' @param least Number: the least multiple of the typical length-scales.
#' @noRd
shorter_start <- function(model, slots, least, control) {
  role <- ifelse(seq_along(model$spec$parameters$role) %in% slots, model$spec$parameters$role, "")
  afresh <- revise(at_typical(model, role %in% c("length", "signal")), curvature = NULL)
  ladder <- tuning$length_ladder[tuning$length_ladder >= min(least, 1)]
  # A faint curve is the one most easily missed.
  sizes <- c(rep(1, length(ladder)), rep(1 / tuning$quick_term[["signal"]], length(ladder)))
  lowest_start(Map(function(length, size) {
    rescaled(afresh, factor_where(role == "length", length) * factor_where(role == "signal", size))
  }, c(ladder, ladder), sizes), control)
}

#' Start again each of several terms whose curve has all but vanished, or become a line
#'
#' The starts give all the terms one length-scale, which may be far too long for some of them.
#' @noRd
revive_terms <- function(run, control, max_iter) {
  table <- run$model$spec$parameters
  curved <- function(term) any(unguided(run$model)[term$slots] & table$role[term$slots] == "length")
  terms <- Filter(curved, kernel_terms(run$model$spec$kernel))
  for (term in terms[length(terms) > 1L]) {
    lengths <- term$slots[table$role[term$slots] == "length"]
    if (any(table$value[lengths] < table$typical[lengths]) || length(lengths) > 2L) next
    least <- 2 * model_size(run$model)^(-1 / length(lengths)) *
      clumping(run$model, term$columns)
    start <- shorter_start(run$model, term$slots, least, control)
    if (model_value(start, control) < run$value) {
      run <- continue_run(run, optimise_roughly(start, control, "pilot", max_iter))
    }
  }
  run
}
