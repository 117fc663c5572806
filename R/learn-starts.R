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
  run <- explore_model(as_exact(small), control, n > rows, cycles)
  model <- with_parameters(model, run$model, inducing = FALSE)
  model$pilot_trace <- if (n <= rows) run$trace
  model
}

#' Learn a small model roughly, from several starts
#' @return A run.
#' @noRd
explore_model <- function(model, control, sampled, cycles) {
  max_iter <- min(control$max_iter, 100L)
  run <- race(c(grid_starts(model, control), term_starts(model)), control, "pilot", max_iter)
  run <- grow_seasons(run, cycles, control, max_iter)
  grow_kernel(run, control, getOption("x.features", c("warps", "effects", "rough", "directions", "components")), min(max_iter, getOption("x.trial", 20L)), sampled)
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
race <- function(starts, control, stage, max_iter) {
  starts <- distinct_starts(starts)
  steps <- min(max_iter, round(clamp(30 * (300 / model_size(starts[[1L]]))^2, 4, 30)))
  runs <- lapply(starts, optimise_model, control, stage, 1e-3, steps)
  run <- Reduce(better_run, runs)
  if (run$outcome != "max_iter" || steps == max_iter) {
    return(run)
  }
  continue_run(run, optimise_model(run$model, control, stage, 1e-3, max_iter - steps))
}

# For much, some and little noise, the best length-scale down to the spacing of the rows.
grid_starts <- function(model, control) {
  role <- model$parameters$role
  counts <- vapply(kernel_terms(model$kernel), function(term) sum(role[term$slots] == "length"), 0L)
  factors <- length_factors(model_size(model), min(counts[counts > 0L], ncol(model$x)))
  lapply(c(1.5, 0.3, 0.05), function(noise) {
    lowest_start(lapply(factors, function(factor) {
      rescaled(model, factor^(role == "length") * noise^(role == "noise"))
    }), control)
  })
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

#' Adapt the pilot's values to an approximation's own objective
#'
#' A low rank needs more noise than the exact GP. And all the rows may show, at distances that the
#' pilot's sample lacks, that its noise was a short signal.
#'
#' @param model A model that is placed, and not too large to evaluate often.
#' @param rows Number: how many rows it stands for.
#' @return The model with the best values.
#' @noRd
adapt_start <- function(model, control, rows = model_size(model)) {
  role <- model$parameters$role
  if (!any(unguided(model)) || control$max_iter == 0L) {
    return(model)
  }
  if (model$residual %in% c("noise", "variational")) {
    noisier <- 5^(0:log(max(model$scales$noise / for_core(model)$noise_sd, 1), 5))
    return(lowest_start(lapply(noisier, function(by) rescaled(model, by^(role == "noise"))), control))
  }
  metric <- kernel_metric(model)
  dimension <- effective_dimension(model)
  spacing <- 2 * rows^(-1 / dimension) * max(metric$scale * model$scales$spread)
  factors <- 4^-(1:12)
  factors <- factors[factors >= spacing & dimension <= 3L & rows > pilot_rows]
  if (length(factors) == 0L || !model$residual %in% c("blocks", "neighbours")) {
    return(model)
  }
  shorter <- lowest_start(unlist(recursive = FALSE, lapply(factors, function(factor) {
    lapply(c(1, 0.4), function(noise) {
      rescaled(model, factor^(role == "length") * noise^(role == "noise") /
        factor^(model$parameters$name == "rough.stretch"))
    })
  })), control)
  lead <- model_value(model, control$threads) - model_value(shorter, control$threads)
  if (!isTRUE(lead > -0.05 * model_size(model))) {
    return(model)
  }
  race(list(model, shorter), control, "pilot", min(control$max_iter, 4L))$model
}

effective_dimension <- function(model) {
  shares <- metric_shares(kernel_metric(model), model$scales)
  derived <- model$scales$derived
  shares[derived$warped] <- pmax(shares[derived$warped], shares[model$scales$kind == "warp"])
  matter <- shares > 0.03 * max(shares) & model$scales$kind != "warp"
  clamp(sum(matter), 1L, sum(model$scales$kind == "input"))
}
