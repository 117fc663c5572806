# The fixed basis functions of src/grid/grid.h. A placement whose residual is "grid" has a `grid`:
#
#   axes   for each input, its `column`, its `nodes`, the `order` of its interpolation, and the
#          `step` between nodes that was asked for
#   sets   for each product grid, the numbers of its axes
#
# Its inducing points are those grids' nodes.

#' The inputs on which each additive piece of a kernel's functions depends
#' @return A list of integer vectors, in which an input that enters only as a line is negative, and
#'   one that enters through a jump is `NA`.
#' @noRd
piece_inputs <- function(node, scales) {
  if (!is.null(node$parts)) {
    parts <- lapply(node$parts, piece_inputs, scales)
    if (node$type == "sum") {
      return(do.call(c, parts))
    }
    return(do.call(c, lapply(parts[[1L]], function(left) lapply(parts[[2L]], c, left))))
  }
  sources <- lapply(node$columns, source_inputs, scales)
  kinds <- if (node$type == "random") effect_constants(node)["kind", ] else 0
  if (node$type %in% c("linear", "random")) {
    signs <- ifelse(kinds == 0 & scales$kind[node$columns] == "input", -1L, 1L)
    return(Map(function(own, sign, kind) if (kind >= 0) sign * own, sources, signs, kinds))
  }
  if (node$type %in% c("levels", "effects")) sources else list(unique(unlist(sources)))
}

source_inputs <- function(column, scales) {
  kind <- scales$kind[[column]]
  place <- sum(scales$kind[seq_len(column)] == kind)
  derived <- scales$derived
  switch(kind,
    input = column, warp = derived$warped[[place]], rank = derived$ranked[[place]],
    component = derived$numbers, table = tabled_columns(derived), NA_integer_
  )
}

#' What a kernel's grid must cover
#' @return A list: the inputs' `columns`; the `orders` that they need; the `sets`; and for each
#'   input the most curved inputs, or `dimensions`, in a set of its own. `NULL` if the kernel jumps.
#' @noRd
grid_layout <- function(spec) {
  pieces <- Filter(length, piece_inputs(spec$kernel, spec$scales))
  if (length(pieces) == 0L || anyNA(unlist(pieces))) {
    return(NULL)
  }
  curved <- unlist(lapply(pieces, function(piece) abs(piece[piece > 0L | duplicated(piece)])))
  columns <- sort(unique(abs(unlist(pieces))))
  orders <- ifelse(spec$scales$categorical[columns], 1L, ifelse(columns %in% curved, 4L, 2L))
  sets <- unique(lapply(pieces, function(piece) {
    own <- which(columns %in% abs(piece))
    own[order(-orders[own])]
  }))
  covers <- function(set, other) length(other) > length(set) && all(set %in% other)
  sets <- Filter(function(set) !any(vapply(sets, covers, NA, set = set)), sets)
  dimensions <- largest_of_sets(sets, vapply(sets, function(set) sum(orders[set] == 4L), 0L))
  list(columns = columns, orders = orders, sets = sets, dimensions = dimensions)
}

#' For each axis, the largest of some `values` of the sets that have it
#' @noRd
largest_of_sets <- function(sets, values) {
  found <- numeric(max(unlist(sets)))
  for (k in order(values)) found[sets[[k]]] <- values[[k]]
  found
}

#' Where the values of some columns lie
#' @return A list for each: its distinct `values`, or if those are many, its least and greatest and
#'   the middles of occupied bins. `width` is that of the bins, or zero.
#' @noRd
column_supports <- function(x, columns, categorical) {
  Map(function(column, categorical) {
    values <- x[, column]
    if (categorical || length(unique(values[spaced_rows(length(values), 500L)])) <= 400L) {
      distinct <- unique(values)
      if (categorical || length(distinct) <= 1000L) {
        return(list(values = distinct, width = 0))
      }
    }
    ends <- c(min(values), max(values))
    width <- diff(ends) / 4096
    used <- which(tabulate((values - ends[[1L]]) / width + 1, 4096L) > 0L)
    # Far-out values and wide gaps leave most bins empty.
    while (length(used) < 300L && width > 1e-12 * max(abs(ends))) {
      width <- width * length(used) / 4096
      used <- unique(floor((values - ends[[1L]]) / width)) + 1
    }
    list(values = c(ends, pmin(ends[[1L]] + (used - 0.5) * width, ends[[2L]])), width = width)
  }, columns, categorical)
}

#' An axis whose nodes are about `step` apart, leaving out those that no row needs
#' @param support List from `column_supports()`.
#' @noRd
new_axis <- function(column, order, support, step) {
  ends <- range(support$values)
  nodes <- ends
  if (order == 4L) {
    step <- max(step, 2 * support$width, 1e-14 * max(abs(ends)), 1e-300)
    count <- max(ceiling(diff(ends) / step - 1e-3), 3)
    cells <- unique(floor((support$values - ends[[1L]]) / max(diff(ends), 1e-300) * count))
    used <- outer(clamp(cells, 1, count - 2), -1:2, `+`)
    nodes <- ends[[1L]] + sort.int(unique(c(used)), method = "quick") * (diff(ends) / count)
  }
  if (order == 1L || (support$width == 0 && length(support$values) <= length(nodes))) {
    nodes <- sort(support$values)
    order <- 1L
  }
  list(column = column, nodes = nodes, order = order, step = step)
}

new_grid <- function(layout, supports, steps) {
  list(axes = Map(new_axis, layout$columns, layout$orders, supports, steps), sets = layout$sets)
}

grid_steps <- function(grid) vapply(grid$axes, `[[`, 0, "step")

set_sizes <- function(grid) {
  counts <- lengths(lapply(grid$axes, `[[`, "nodes"))
  vapply(grid$sets, function(set) prod(counts[set]), 0)
}

#' Place a model on a grid. The inputs that a set lacks are held at their middle nodes.
#' @noRd
with_grid <- function(model, grid) {
  middle <- model$rows$x[1L, ]
  for (axis in grid$axes) middle[[axis$column]] <- axis$nodes[[ceiling(length(axis$nodes) / 2)]]
  points <- Map(function(set, size) {
    points <- matrix(middle, size, length(middle), byrow = TRUE)
    each <- 1
    for (axis in grid$axes[set]) {
      points[, axis$column] <- rep(axis$nodes, each = each, length.out = size)
      each <- each * length(axis$nodes)
    }
    points
  }, grid$sets, set_sizes(grid))
  points <- derive_inputs(model$spec$scales$derived, do.call(rbind, points))
  placing(model, residual = "grid", scheme = "full", inducing = points, grid = grid)
}

has_grid <- function(model) identical(model$placement$residual, "grid")

#' Whether a grid can interpolate at all of some points
#' @noRd
grid_covers <- function(grid, x) {
  all(vapply(grid$axes, function(axis) {
    values <- x[, axis$column]
    if (axis$order != 4L) {
      return(axis$order == 2L || all(values %in% axis$nodes))
    }
    gaps <- diff(axis$nodes)
    cells <- findInterval(values, axis$nodes, rightmost.closed = TRUE)
    all(c(Inf, gaps, Inf)[cells + 1L] < 1.5 * min(gaps))
  }, NA))
}

# What a model's sums over its rows were made from. R compares these by address first, so the test
# for fresh sums costs nothing.
summed_from <- function(model) {
  c(model$rows[row_fields], model$placement$grid[c("axes", "sets")])
}

#' The sums that `with_sums()` has kept for each regression, or `NULL` if the rows have changed
#' @noRd
kept_sums <- function(model) {
  summed <- model$rows$summed
  if (!is.null(summed) && identical(summed$from, summed_from(model))) summed$sums
}
