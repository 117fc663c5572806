# A main effect for each input.
effects_part <- function() {
  new_part(
    turn = 2, clause = ", and a main effect for each input", terms = effect_terms,
    applies = function(model) {
      scales <- model$spec$scales
      joint <- joint_inputs(node_of(model), scales)
      length(unique(scales$bundle[joint])) > 1L && any(joint & !is_bundled(scales))
    },
    second_start = additive_start, starts = function(model, new) {
      table <- model$spec$parameters
      list(
        rescaled(model, factor_where(new & table$role == "signal", 0.2)),
        rescaled(model, factor_where(table$name == "signal_sd", 1 / 3))
      )
    }
  )
}

# A main effect is named for its input, even when it uses that input's warp or rank.
effect_terms <- function(node, scales) {
  seen <- scales$inputs
  if ("ranks" %in% node$features) seen[scales$derived$ranked] <- seen[scales$kind == "rank"]
  if ("warps" %in% node$features) seen[scales$derived$warped] <- seen[scales$kind == "warp"]
  numbers <- intersect(scales$derived$numbers, which(joint_inputs(node, scales)))
  factors <- setdiff(scales$inputs[scales$bare & scales$categorical], node$groups)
  curves <- if (length(numbers) > 0L) {
    written_term(
      "effects", "effect.", seen[numbers],
      scale = kernel_parameter(NULL, "effect_scale", TRUE),
      smooth_sd = kernel_parameter(NULL, "signal", TRUE),
      rough_sd = kernel_parameter(NULL, "signal", TRUE, 1 / 3)
    )
  }
  if (!is.null(curves)) curves$labels <- scales$inputs[numbers]
  list(curves, if (length(factors) > 0L) levels_term(factors, "effect."))
}

# Once the joint term has learned to mimic main effects, the optimiser seldom moves them to their
# own terms. This start resets both to typical values, and makes the joint term's sd a tenth of
# that.
additive_start <- function(start) {
  table <- start$spec$parameters
  own <- startsWith(table$name, "effect.")
  joint <- table$tie %in% c("lengthscale", "signal_sd", "rough.signal_sd")
  small <- factor_where(joint & table$role == "signal", 0.1)
  revise(rescaled(at_typical(start, own | joint), small), curvature = NULL)
}
