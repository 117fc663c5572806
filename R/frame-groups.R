# The groups of new rows. For the length of one call, a blueprint may have a list `asked`:
#
#   open        whether a factor may have new levels, and a group may be missing
#   levelless   the numbers of the inputs whose groupings are left out
#   stand_ins   a value for each variable that only those groupings use

input_factors <- function(blueprint) {
  names(Filter(function(type) type$kind == "factor", blueprint$types[blueprint$input_terms]))
}

with_levels_of <- function(blueprint, columns) {
  for (label in union(input_factors(blueprint), names(blueprint$trend_levels))) {
    seen <- utf8_labels(unique(columns[[label]][!is.na(columns[[label]])]))
    blueprint$types[[label]] <- with_levels(blueprint$types[[label]], seen)
  }
  blueprint
}

with_levels <- function(type, levels) {
  type$levels <- union(type$levels, levels)
  if (!is.null(type$declared)) type$declared <- union(type$declared, levels)
  type
}

#' Give each row whose group is missing a new level of its own
#' @noRd
with_missing_groups <- function(blueprint, columns) {
  groups <- unlist(lapply(blueprint$specials, `[[`, "groups"))
  for (label in setdiff(intersect(groups, names(columns)), blueprint$trend_labels)) {
    missing <- which(is.na(columns[[label]]))
    if (length(missing) > 0L && is.null(blueprint$types[[label]]$fill)) {
      columns[[label]] <- replace(as.character(columns[[label]]), missing, paste0("\r", missing))
    }
  }
  columns
}

#' Encoded inputs with no level of the groupings that are left out
#' @noRd
without_levels <- function(blueprint, x) {
  if (length(blueprint$asked$levelless) == 0L) {
    return(x)
  }
  x[, blueprint$asked$levelless] <- 0
  derive_inputs(blueprint$derived, x)
}

#' The variables that new rows must have
#' @noRd
wanted_variables <- function(blueprint) {
  setdiff(predictor_variables(blueprint), c(blueprint$stacked, names(blueprint$asked$stand_ins)))
}
