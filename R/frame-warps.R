# Monotone transformations of one input, which the automatic kernel may use beside the input itself.
# A warp is like a logarithm, and suits a skewed input. A rank follows any distribution, and so puts
# detail where the rows are, as a tree does.

#' The inverse hyperbolic sine that makes a column most nearly normal, or `NULL` if it helps little
#'
#' Unlike a rank, it is smooth, and keeps rising beyond the data as a logarithm does.
#' @return A list of its `origin` and `width`, and the `gain` that restores the column's spread.
#' @noRd
choose_warp <- function(column) {
  if (length(column) < 30L || length(unique(column)) < 6L) {
    return(NULL)
  }
  scores <- stats::qnorm((rank(column) - 0.5) / length(column))
  grid <- expand.grid(
    origin = c(range(column), stats::median(column)), width = stats::sd(column) / 3^(0:7)
  )
  gaps <- vapply(grid$origin[1:3], function(origin) min(abs(column - origin)[column != origin]), 0)
  grid$width <- pmax(grid$width, gaps)
  warped <- asinh(outer(column, grid$origin, `-`) / rep(grid$width, each = length(column)))
  normality <- signif(stats::cor(warped, scores), 9L)
  best <- which.max(normality)
  if (normality[[best]] > stats::cor(column, scores) + 0.02) {
    c(as.list(grid[best, ]), gain = input_spread(column, FALSE) / stats::sd(warped[, best]))
  }
}

warp_inputs <- function(plan, x) {
  for (i in seq_along(plan$warps)) {
    warp <- plan$warps[[i]]
    x[, plan$warped[[i]]] <- warp$gain * asinh((x[, plan$warped[[i]]] - warp$origin) / warp$width)
  }
  x
}

#' A column's distribution function, or `NULL` if that is nearly a straight line
#' @return A list of some quantiles `at`; their ranks `to`, scaled to have the column's spread; and
#'   the `slope` there of a monotone spline through them.
#' @noRd
choose_rank <- function(column) {
  if (length(column) < 200L || length(unique(column)) < 6L) { # ten rows between quantiles
    return(NULL)
  }
  ranks <- rank(column)
  at <- unique(stats::quantile(column, 0:20 / 20, names = FALSE, type = 1L))
  # A normal column's correlation with its ranks is 0.98.
  if (length(at) > 2L && stats::cor(column, ranks) < 0.97) {
    to <- ranks[match(at, column)] * input_spread(column, FALSE) / stats::sd(ranks)
    # A knot's slope is the harmonic mean of the chords beside it, which keeps each piece monotone.
    runs <- diff(at) / diff(to)
    list(at = at, to = to, slope = 2 / (c(runs[[1L]], runs) + c(runs, runs[[length(runs)]])))
  }
}

#' Interpolate ranks at `values`, or give their slopes. Ranks are constant beyond the data.
#' @noRd
rank_values <- function(rank, values, slopes = FALSE) {
  inside <- clamp(values, rank$at[[1L]], rank$at[[length(rank$at)]])
  spline <- stats::splinefunH(rank$at, rank$to, rank$slope)
  if (slopes) spline(inside, deriv = 1L) * (values == inside) else spline(inside)
}

#' Merge the value of each warp or rank column into the value of the input that it was made from
#' @param values Numeric, with a value for each column.
#' @param join Function that merges two such values, as `max()` does.
#' @noRd
onto_inputs <- function(values, scales, join) {
  copies <- which(scales$kind %in% c("warp", "rank"))
  inputs <- c(scales$derived$warped, scales$derived[["ranked"]])
  for (i in seq_along(copies)) values[inputs[[i]]] <- join(values[inputs[[i]]], values[copies[[i]]])
  values
}
