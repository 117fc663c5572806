# PIC whose blocks are groups, which `approx_auto()` takes for models that have them. A group's
# effects lie wholly in its block, and the inducing points, which belong to no such group, carry the
# other terms. So it is exact as far as they span those terms.

approx_groups <- function(most, loss) {
  new_approx(
    "groups", "PIC with groups as blocks", "blocks", "blocks",
    most = most, loss = loss, parents = "approx_blocks", adds_up = FALSE, merges = TRUE
  )
}

#' A model whose automatic kernel reads factors with many levels as groups
#' @noRd
with_large_factors <- function(model) {
  scales <- model$scales
  levels <- vapply(which(scales$bare & scales$categorical), function(k) max(model$x[, k]), 0)
  many <- scales$inputs[scales$bare & scales$categorical][levels > 100]
  if (is_open(model) && length(many) > 0L) restructure(model, groups = many) else model
}

#' The `field` of all a model's grouping terms: their "columns", or their parameters' "slots"
#' @noRd
grouping_field <- function(model, field) {
  terms <- Filter(function(term) isTRUE(term$grouping), kernel_terms(model$kernel))
  unlist(lapply(terms, `[[`, field))
}

grouping_columns <- function(model) unique(grouping_field(model, "columns"))

#' Choose the grouping that leaves the fewest levels for the inducing points to carry
#' @return A list of that `column`; which of its levels are `small` enough for a block; the columns
#'   `nested` in it; and the count of levels `carried`.
#' @noRd
plan_groups <- function(model) {
  columns <- grouping_columns(model)
  plans <- lapply(columns, function(column) {
    codes <- model$x[, column]
    small <- tabulate(codes) <= max(128, sqrt(length(codes)))
    nested <- Filter(function(k) all(codes == codes[match(model$x[, k], model$x[, k])]), columns)
    carried <- vapply(columns, function(k) {
      length(unique(model$x[!k %in% nested | !small[codes], k]))
    }, 0L)
    list(column = column, small = small, nested = nested, carried = sum(carried))
  })
  plans[[which.min(vapply(plans, `[[`, 0L, "carried"))]]
}

#' @export
check_cost.approx_groups <- function(approx, model, control) invisible()

#' @export
place_points.approx_groups <- function(approx, model, control) {
  model[c("residual", "scheme")] <- approx[c("residual", "scheme")]
  plan <- plan_groups(model)
  population <- model
  population$x[plan$small[model$x[, plan$column]], plan$nested] <- 0
  most <- min(approx$most + plan$carried, 3L * approx$most, nrow(model$x) %/% 2L)
  span <- spanning_points(population, most, approx$loss, control)
  model[c("inducing", "unspanned")] <- span[c("points", "left")]
  model
}

# Small groups share blocks of about 32 rows. A large group is cut into such blocks.
#' @export
place_residual.approx_groups <- function(approx, model, control) {
  plan <- plan_groups(model)
  codes <- model$x[, plan$column]
  sizes <- tabulate(codes)
  by_level <- (cumsum(sizes) - sizes) %/% 32
  within <- (order(order(codes)) - 1L) %/% 32
  labels <- ifelse(plan$small[codes], by_level[codes], within)
  used <- sort(unique(labels))
  model$labels <- match(labels, used)
  model$block_count <- length(used)
  model$partition <- list(
    column = plan$column, by_level = match(by_level, used, 1L), count = length(used)
  )
  model$metric <- kernel_metric(model)
  check_placed_blocks(model, length(model$learn) > 0L, control)
  model
}

# A new level shares nothing with any block, so it may join any.
level_blocks <- function(partition, x) {
  codes <- x[, partition$column]
  known <- codes >= 1 & codes <= length(partition$by_level)
  as.integer(replace(codes %% partition$count + 1, known, partition$by_level[codes[known]]))
}
