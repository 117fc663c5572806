# The variables that a plot shows, and the rows at which it predicts.

chosen_variables <- function(fit, rows, variables) {
  usable <- names(Filter(function(column) is.null(dim(column)), rows))
  if (ncol(rows) == 0L) abort("unsupported", "This fit has no predictors. Try `type = \"loo\"`.")
  if (length(usable) == 0L) {
    abort("unsupported", "Matrix columns cannot be plotted. Try another `type`.")
  }
  if (is.null(variables)) {
    terms <- c(fit$blueprint$input_terms, fit$blueprint$trend_labels)
    modelled <- intersect(usable, predictor_variables(fit$blueprint, terms)) # and so not an offset
    if (length(modelled) > 0L) usable <- modelled
    ranked <- if (length(usable) > 9L) intersect(names(gp_importance(fit)), usable) else usable
    return(intersect(usable, utils::head(ranked, 9L)))
  }
  if (!is.character(variables) || length(variables) == 0L || !all(variables %in% usable)) {
    reject("variables", paste("among", enumerate(usable, most = 20L)), variables)
  }
  unique(variables)
}

#' A table in which some variables take given values, and the others typical ones
#' @param slice Named list of equally long columns.
#' @noRd
typical_table <- function(rows, slice) {
  count <- NROW(slice[[1L]])
  columns <- lapply(rows, function(column) take_rows(column, rep(typical_row(column), count)))
  as_frame(replace(columns, names(slice), slice), count)
}

typical_row <- function(column) {
  key <- if (is.matrix(column)) rowSums(column) else column
  if (column_kind(key) == "factor") {
    return(which.max(tabulate(match(key, key))))
  }
  order(key)[[ceiling(sum(!is.na(key)) / 2)]]
}

#' Add typical values of the variables that only the dispersion or zero part of a fit uses
#' @noRd
with_side_variables <- function(fit, table) {
  for (side in side_fits(fit)) table <- typical_table(training_variables(side), table)
  table
}

#' The x axis along which a variable's effect is drawn
#' @return A list: the variable's `name`; `smooth`, whether it is continuous; the `values` to
#'   predict at, and their x positions `at`; `seen`, the x positions of the `rows`; and the
#'   `ticks`, which label a discrete variable's levels.
#' @noRd
variable_axis <- function(fit, rows, name, count, xlim = NULL) {
  column <- rows[[name]]
  smooth <- name %in% smooth_variables(fit$blueprint)
  values <- if (smooth) span(column, count, xlim) else sort(unique(column))
  values <- values[spaced_rows(length(values), max(count, most_levels))]
  place <- function(column) if (smooth) column else match(column, values)
  list(
    name = name, smooth = smooth, values = values, at = place(values), seen = place(column),
    ticks = if (!smooth) as.character(values)
  )
}

most_levels <- 100L

common_levels <- function(column, most = 8L) {
  values <- sort(unique(column))
  values[sort(utils::head(order(-tabulate(match(column, values))), most))]
}
