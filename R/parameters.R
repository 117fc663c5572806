#' Make a table of parameters
#'
#' Each spec has such a table, with the kernel's parameters and then the likelihood's. It is a list
#' of equally long vectors, since the optimiser reads it too often for a data frame.
#'
#' @param name Character, as `hyperparameters()` shows them.
#' @param value,lower,upper Numeric, in the units of the data.
#' @param role Character: what each means to its kernel, as in `parameter_start()`, or "noise" for
#'   the sd of normal errors, or "coefficient" for one of a side's trend.
#' @param given Logical: whether the value came from the user.
#' @param held Logical: whether it may never be learned.
#' @param typical Numeric: the centre of the weak prior.
#' @param tie Character: parameters that share one are tied together by the weak prior.
#' @param group Character: the value of `learn` that frees the parameter. It is "noise" for all the
#'   likelihood's parameters, and "sides" for those of its sides.
#' @return A list of those, and `free`: whether it is now being learned.
#' @noRd
new_parameters <- function(name, value, lower, upper, role, given, held, typical = value,
                           tie = name, group = "kernel") {
  lapply(c(as.list(environment()), free = FALSE), rep_len, length(name))
}

no_parameters <- function() {
  empty <- numeric()
  new_parameters(character(), empty, empty, empty, character(), logical(), logical())
}

join_parameters <- function(first, second) {
  if (is.null(first) || is.null(second)) first %||% second else Map(c, first, second)
}

#' Whether the sd of normal errors is among the parameters being learned
#' @noRd
learns_noise <- function(spec) any(spec$parameters$free & spec$parameters$role == "noise")

#' Which entries of a table are learned on the scale of their logarithms
#' @noRd
is_logged <- function(table) !table$role %in% c("loading", "coefficient")
