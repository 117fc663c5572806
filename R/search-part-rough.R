# A rough Matern 1/2 term beside the smooth one, on the same length-scales times a common stretch.
# Only many rows show the short distances that call for it. On a map it is tried before main
# effects, which would otherwise take over the long-range variation from the joint term.
rough_part <- function() {
  new_part(
    turn = 4, map_turn = 1.5, retried = TRUE, clause = ", with a rough part", starts = rough_starts,
    trim = drop_idle_rough, cost = rough_cost,
    applies = function(model) {
      any(joint_inputs(node_of(model), model$spec$scales) & !model$spec$scales$categorical)
    },
    joint = function(term, node) {
      term$type <- term$label <- "two_scales"
      term$parameters$rough.signal_sd <- kernel_parameter(NULL, "signal", times = 1 / 3)
      term$parameters$rough.stretch <- kernel_parameter(NULL, "shape")
      term
    }
  )
}

# On a map, few rows can hardly tell a rough part from noise. Keeping it in doubt costs no accuracy,
# while dropping it makes confidence intervals too narrow.
rough_cost <- function(model, usual) {
  slight <- max(tuning$least_gain * model_size(model), tuning$rough_gain)
  if (has_few_inputs(model)) slight else usual
}

# Four guesses: the rough part is large with a long range; it replaces some noise, at the smooth
# part's range or at a shorter one; or it replaces most of the smooth part.
rough_starts <- function(model, new) {
  value <- stats::setNames(model$spec$parameters$value, model$spec$parameters$name)
  signal <- value[["signal_sd"]]
  noise <- min(noise_of(model$spec$likelihood), signal)
  start <- function(stretch, rough_sd, smooth = 1, quiet = 1) {
    value[c("rough.stretch", "rough.signal_sd")] <- c(stretch, rough_sd)
    factors <- factor_where(names(value) == "signal_sd", smooth)
    rescaled(set_values(model, value), replace(factors, names(value) == "noise_sd", quiet))
  }
  list(
    start(20, min(signal, model$spec$scales$response)), start(1, 2 * noise, quiet = 0.7),
    start(0.1, 0.7 * noise, quiet = 0.7), start(3, signal, smooth = 0.3, quiet = 0.5)
  )
}

# Tries the kernel without its rough part, which may have stood in for a part that was added later.
# The optimiser would shrink a needless rough sd only slowly, and even a small one spoils the
# interpolation of a smooth function.
drop_idle_rough <- function(run, control) {
  features <- node_of(run$model)$features
  if (features[[length(features)]] == "rough") {
    return(run)
  }
  smooth <- restructure(run$model, list(features = setdiff(features, "rough")))
  steps <- tuning$trial_steps[["short"]]
  trial <- unless_singular(optimise_roughly(smooth, control, "rough", steps))
  better_run(run, trial, margin = -rough_cost(run$model, least_gain(run$model)))
}
