#' Make a spec: the statistical model, which does not know how it is solved
#'
#' @param kernel,parameters As from `bind_kernel()`, with the likelihood's parameters last.
#'   `set_values()` keeps the kernel and the likelihood in step with the table.
#' @param likelihood A `gp_family`.
#' @param prior String, as in `sparse_gp()`.
#' @param scales List from `data_scales()`.
#' @return A list of those; the groups of parameters to `learn`; whether the objective is
#'   `restricted`, which is to say that the trend is integrated out; whether its blocks may be
#'   solved in `single` precision; any further `trend_precision` of a family's prior on the trend,
#'   and any `trend_tilt`, which is a linear term in the objective for each class; and any `sides`,
#'   as model-sides.R describes.
#' @noRd
new_spec <- function(kernel, parameters, likelihood, prior, scales) {
  c(as.list.environment(environment()), list(
    learn = character(), restricted = FALSE, single = FALSE, trend_precision = NULL,
    trend_tilt = NULL, sides = list()
  ))
}

#' A spec with its kernel's parameters at their starting values, and as yet no others
#' @param kernel List from `choose_kernel()`.
#' @param start List from `as_start()`.
#' @param write_out As for `bind_kernel()`.
#' @noRd
start_spec <- function(kernel, likelihood, prior, scales, start, write_out) {
  if (lacks_kernel(scales)) {
    if (kernel$named) abort("kernel", "The formula names no inputs for `kernel`. Leave it out.")
    bound <- bind_no_kernel()
    likelihood$plug_in <- TRUE
    return(new_spec(bound$kernel, bound$parameters, likelihood, prior, scales))
  }
  bound <- bind_kernel(kernel$source, scales, write_out)
  if (kernel$named && !any(scales$bare) && kernel$source$type != "auto") {
    abort(
      "kernel",
      "`kernel` is for predictors outside `s()` and groups, and there are none. Give it to `s()`."
    )
  }
  check_inputs_used(bound$kernel, scales)
  table <- bound$parameters
  # Named values may be the noise's alone, and `check_named_start()` judges them.
  taken <- !is.null(start) && (is.null(start$named) || any(start$named %in% table$name))
  if (taken) {
    values <- start$values
    if (!isTRUE(start$centred)) values <- centred_values(bound$kernel, values, table$name)
    table <- take_start(table, values, kernel$named)
  }
  new_spec(bound$kernel, table, likelihood, prior, scales)
}

#' The kernel that a call means
#' @param usual A `gp_kernel` or `NULL`: what the approximation takes when none is named.
#' @return A list of the `source`; whether the user `named` it; and whether it is `open` to a
#'   search.
#' @noRd
choose_kernel <- function(kernel, start, usual) {
  if (!is.null(kernel) && !inherits(kernel, "gp_kernel")) {
    reject("kernel", "a `kernel_*()` value", kernel)
  }
  if (identical(start$kernel$type, "none")) start$kernel <- NULL
  source <- kernel %||% start$kernel %||% usual %||% kernel_matern()
  earlier <- auto_node(start$kernel)
  if (!is.null(earlier)) {
    source <- map_terms(source, function(term) if (term$type == "auto") earlier else term)
  }
  list(source = source, named = !is.null(kernel), open = has_auto(source) && is.null(start))
}

# The values and bounds of a `named` kernel come before those of the start.
take_start <- function(table, values, named) {
  taken <- table$name %in% names(values) & !(named & table$given)
  if (!any(taken) && !all(table$given)) {
    abort("argument", "`start` has none of this kernel's parameters: ", enumerate(table$name), ".")
  }
  table$value[taken] <- values[table$name[taken]]
  if (named) table$value <- clamp(table$value, table$lower, table$upper)
  table$given <- table$given | taken
  table$lower <- pmin(table$lower, table$value)
  table$upper <- pmax(table$upper, table$value)
  table
}
