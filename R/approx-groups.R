# PIC whose blocks are groups, which `approx_auto()` takes for models that have them. A group's
# effects lie wholly in its block, and the inducing points, which belong to no such group, carry the
# other terms. So it is exact as far as they span those terms.

approx_groups <- function(most, loss) {
  new_approx(
    "groups", "PIC with groups as blocks", "blocks", "blocks",
    most = most, loss = loss, parents = "approx_blocks", adds_up = FALSE, merges = TRUE
  )
}

#' The `field` of all a model's grouping terms: their "columns", or their parameters' "slots"
#' @noRd
grouping_field <- function(model, field) {
  terms <- Filter(function(term) isTRUE(term$grouping), kernel_terms(model$spec$kernel))
  unlist(lapply(terms, `[[`, field))
}

# A table relates a factor's levels, so their effects do not lie within blocks.
grouping_columns <- function(model) {
  columns <- setdiff(grouping_field(model, "columns"), tabled_columns(model$spec$scales$derived))
  if (length(columns) > 0L) columns
}

#' Choose the grouping that leaves the fewest levels for the inducing points to carry
#' @return A list of that `column`; which of its levels are `small` enough for a block; the columns
#'   `nested` in it; and the count of levels `carried`.
#' @noRd
choose_grouping <- function(model) {
  columns <- grouping_columns(model)
  x <- model$rows$x
  choices <- lapply(columns, function(column) {
    codes <- x[, column]
    small <- tabulate(codes) <= max(128, sqrt(length(codes)))
    nested <- Filter(function(k) all(codes == codes[match(x[, k], x[, k])]), columns)
    carried <- vapply(columns, function(k) {
      length(unique(x[!k %in% nested | !small[codes], k]))
    }, 0L)
    list(column = column, small = small, nested = nested, carried = sum(carried))
  })
  choices[[which.min(vapply(choices, `[[`, 0L, "carried"))]]
}

#' @export
check_cost.approx_groups <- function(approx, model, control) invisible()

#' The points that carry what a model's groups do not, as from `spanning_points()`
#' @noRd
span_population <- function(approx, model, control) {
  grouping <- choose_grouping(model)
  model$rows$x[grouping$small[model$rows$x[, grouping$column]], grouping$nested] <- 0
  most <- min(approx$most + grouping$carried, 3L * approx$most, row_count(model) %/% 2L)
  spanning_points(model, most, approx$loss, control)
}

#' @export
place_points.approx_groups <- function(approx, model, control) {
  placing(NextMethod(), inducing = span_population(approx, model, control)$points)
}

# Small groups share blocks of about 32 rows. A large group is cut into such blocks.
#' @export
place_residual.approx_groups <- function(approx, model, control) {
  grouping <- choose_grouping(model)
  codes <- model$rows$x[, grouping$column]
  sizes <- tabulate(codes)
  by_level <- (cumsum(sizes) - sizes) %/% 32
  within <- (order(order(codes)) - 1L) %/% 32
  labels <- ifelse(grouping$small[codes], by_level[codes], within)
  used <- sort(unique(labels))
  partition <- list(
    column = grouping$column, by_level = match(by_level, used, 1L), count = length(used)
  )
  model <- placing(model, partition = partition, metric = kernel_metric(model$spec))
  with_blocks(model, match(labels, used), control)
}
