#' The distance by which rows are clustered and neighbours found
#'
#' @param spec List from `new_spec()`.
#' @return A list of each input's `scale`, by which differences are multiplied, and `categorical`.
#' @noRd
kernel_metric <- function(spec) {
  scales <- spec$scales
  scale <- numeric(length(scales$inputs))
  for (term in kernel_terms(spec$kernel)) {
    roles <- spec$parameters$role[term$slots]
    # Rows of other groups are made distant, so that a row's nearest are in its own group.
    if (isTRUE(term$grouping)) scale[term$columns] <- pmax(scale[term$columns], 3)
    own <- switch(term$type, custom = custom_scales(term), table = 0.5)
    if (!is.null(own)) scale[term$columns] <- pmax(scale[term$columns], own)
    scale[term[["nearness"]]] <- 1
    lengths <- which(roles == "length")
    term$values[lengths] <- term$values[lengths] / projection_gains(term)
    for (slot in which(roles %in% c("length", "period", "slope"))) {
      column <- term$slot_columns[[slot]]
      reach <- if (roles[[slot]] == "slope") 10 * scales$spread[[column]] else term$values[[slot]]
      scale[[column]] <- max(scale[[column]], 1 / reach)
    }
  }
  list(scale = scale, categorical = scales$categorical)
}

#' Coordinates in which distance also follows a kernel's learned directions
#' @return A list: `place(x)` gives points their coordinates, and `metric` is for those.
#' @noRd
kernel_space <- function(spec) {
  metric <- kernel_metric(spec)
  term <- Find(function(term) !is.null(term$rank), kernel_terms(spec$kernel))
  if (is.null(term)) {
    return(list(place = identity, metric = metric))
  }
  columns <- term$columns[term$projected]
  loadings <- term_loadings(term) / term$values[which(term$projected)]
  metric$scale[columns] <- seq_along(columns) <= term$rank
  place <- function(x) {
    x[, columns[seq_len(term$rank)]] <- x[, columns, drop = FALSE] %*% loadings
    x
  }
  list(place = place, metric = metric)
}

#' How much of a typical distance each input makes up, as a unit vector
#' @noRd
metric_shares <- function(metric, scales) {
  reach <- metric$scale * scales$spread
  if (any(reach > 0)) reach / sqrt(sum(reach^2)) else reach
}

#' The steps of `plan_steps()` that a spec's kernel uses
#' @param scale Numeric: the `scale` of its `kernel_metric()`.
#' @noRd
used_steps <- function(spec, scale = kernel_metric(spec)$scale) {
  spec$scales$derived$steps[scale[spec$scales$kind == "step"] > 0]
}
