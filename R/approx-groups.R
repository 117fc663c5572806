# PIC whose blocks are groups, which `approx_auto()` takes for models that have them. A group's
# effects lie wholly in its block, and the inducing points, which belong to no such group, carry the
# other terms. So the fit is exact to the extent that the points span those terms.

approx_groups <- function(most, loss) {
  new_approx(
    "groups", "PIC with groups as blocks", "blocks", "blocks",
    most = most, loss = loss, parents = "approx_blocks", adds_up = FALSE, merges = TRUE
  )
}

# The levels of a tabled factor are correlated, so their effects do not lie within blocks.
grouping_columns <- function(model) {
  terms <- Filter(function(term) isTRUE(term$grouping), kernel_terms(model$spec$kernel))
  tabled <- tabled_columns(model$spec$scales$derived)
  columns <- setdiff(unlist(lapply(terms, `[[`, "columns")), tabled)
  if (length(columns) > 0L) columns
}

#' Choose the grouping that leaves the fewest levels for the inducing points to carry
#' @param columns,among Integer: the columns of all groupings, and of those to choose among.
#' @return A list of that `column`; which of its levels are `small` enough for a block; the columns
#'   `nested` in it; and the count of levels `carried`.
#' @noRd
choose_grouping <- function(model, columns = grouping_columns(model), among = columns) {
  x <- model$rows$x
  choices <- lapply(among, function(column) {
    codes <- x[, column]
    small <- tabulate(codes) <= largest_level(length(codes))
    nested <- Filter(function(k) all(codes == codes[match(x[, k], x[, k])]), columns)
    carried <- vapply(columns, function(k) {
      length(unique(x[!k %in% nested | !small[codes], k]))
    }, 0L)
    list(column = column, small = small, nested = nested, carried = sum(carried))
  })
  choices[[which.min(vapply(choices, `[[`, 0L, "carried"))]]
}

largest_level <- function(n) max(128, sqrt(n))

#' Decide which groups are blocks, and which effects go in a sparse factor
#' @return A list: the numbers of the `sparse` effects among `kernel_effects()`, and how many
#'   `sparse_levels` those have; if their blocks are levels too, the `grouping` and its `column`;
#'   and whether the kernel has `only_groups`.
#' @noRd
group_layout <- function(model) {
  terms <- summands(model$spec$kernel)
  effects <- lapply(terms, as_effect)
  others <- do.call(c, lapply(terms[lengths(effects) == 0L], kernel_terms))
  effects <- Filter(length, effects)
  columns <- grouping_columns(model)
  curved <- unlist(lapply(Filter(function(term) isTRUE(term$grouping), others), `[[`, "columns"))
  x <- model$rows$x
  curved <- Filter(function(column) {
    stats::median(tabulate(x[, column])[x[, column]]) <= largest_level(nrow(x))
  }, intersect(curved, columns))
  grouping <- if (length(others) > 0L && length(columns) > 0L) {
    choose_grouping(model, columns, if (length(curved) > 0L) curved else columns)
  }
  inside <- vapply(effects, function(term) {
    any(term$groups %in% grouping$nested) && all(grouping$small)
  }, NA)
  if (length(curved) == 0L && !all(inside)) inside[] <- FALSE
  if (length(curved) == 0L) grouping <- NULL
  levels <- lapply(effects[!inside], function(term) apply(x[, term$groups, drop = FALSE], 2L, max))
  list(
    sparse = which(!inside), sparse_levels = sum(vapply(levels, max, 0)), grouping = grouping,
    column = grouping$column, only_groups = length(others) == 0L
  )
}

#' @export
check_cost.approx_groups <- function(approx, model, control) invisible()

#' Inducing points for the terms other than groups, as from `spanning_points()`
#' @param layout List from `group_layout()`.
#' @noRd
span_population <- function(approx, model, control, layout = group_layout(model)) {
  sparse <- inherits(approx, "approx_effects")
  grouping <- if (sparse) layout$grouping else choose_grouping(model)
  if (!is.null(grouping)) {
    model$rows$x[grouping$small[model$rows$x[, grouping$column]], grouping$nested] <- 0
  }
  carried <- if (sparse) 0L else grouping$carried
  most <- min(approx$most + carried, 3L * approx$most, row_count(model) %/% 2L)
  if (most == 0L || layout$only_groups) {
    return(list(points = inputs_at(model, 0L), left = 0))
  }
  model <- placing(model, residual = NULL)
  if (sparse) model$spec$kernel <- split_effects(model$spec$kernel, layout$sparse)$kernel
  span <- spanning_points(model, most, approx$loss, control)
  # When too few to span the kernel, pivots lie at the edges of the data, so use k-means centres.
  short <- sparse && span$left > approx$loss
  if (short) span$points <- choose_inducing(model, "kmeans", most, control)
  span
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
