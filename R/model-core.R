# A model as the core reads it. Groups and chains take some of a kernel's terms into the residual,
# and the core reads those apart from the terms that the inducing points carry.

splits_kernel <- function(model) has_sparse_effects(model) || has_chain(model)

split_kernel <- function(model) {
  if (has_chain(model)) {
    return(split_chain(model$spec$kernel, model$placement$chain))
  }
  model_effects(model)
}

#' What the core reads in place of the whole kernel
#' @noRd
core_kernels <- function(model) {
  parts <- split_kernel(model)
  c(parts[c("kernel", "alone", "positions")], if (has_chain(model)) {
    list(chain_kernel = join_terms(parts$taken))
  } else {
    list(effect_terms = Map(function(term, placed) {
      replace(term, "count", NROW(placed$levels))
    }, parts$taken, model$placement$effects))
  })
}

#' Put the core's gradient by the kernel's values back in the whole kernel's order
#' @noRd
whole_gradient <- function(kernel, positions, gradient) {
  count <- sum(lengths(lapply(kernel_terms(kernel), `[[`, "values")))
  replace(numeric(count), positions[!is.na(positions)], gradient[!is.na(positions)])
}

#' Flatten a model into the list that the core reads
#' @noRd
core_model <- function(model) {
  spec <- model$spec
  kernel <- if (splits_kernel(model)) core_kernels(model) else spec["kernel"]
  c(model$rows[c("x", "targets", "weights", "repeats")], model$placement, kernel, list(
    noise_sd = floored_noise(spec$likelihood), restricted = spec$restricted,
    single = spec$single, nugget = latent_nugget(spec$scales), summed = kept_sums(model)[[1L]]
  ))
}

# Keeps repeated inputs and smooth kernels solvable.
latent_nugget <- function(scales) 1e-7 * scales$response^2
