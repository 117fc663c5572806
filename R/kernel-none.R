# A model with a trend and no kernel. Its frame's `x` has no columns, and the engine sees a constant
# kernel with no inducing points, which adds nothing. fit-trend.R fits it.

lacks_kernel <- function(scales) length(scales$inputs) == 0L

#' The kernel of such a model, as from `bind_kernel()`
#' @noRd
bind_no_kernel <- function() {
  none <- integer()
  kernel <- list(
    type = "constant", columns = none, categorical = logical(), constants = numeric(), slots = none,
    slot_columns = none, template = 1e-150, places = none, # the core takes no sd of zero
    source = new_kernel("none", "none", list())
  )
  list(kernel = kernel, parameters = no_parameters())
}
