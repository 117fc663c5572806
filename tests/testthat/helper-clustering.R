# Squared distances from each row of `x` to one point, straight from their definition.
metric_distances <- function(x, metric, point) {
  gaps <- t(x) - point
  gaps[metric$categorical, ] <- gaps[metric$categorical, ] != 0
  signif(colSums((gaps * metric$scale)^2), 11)
}

# The `count` nearest of the `rows`, with ties going to the first listed, padded with 0.
brute_nearest <- function(x, metric, point, count, rows = seq_len(nrow(x))) {
  distances <- metric_distances(x[rows, , drop = FALSE], metric, point)
  c(rows[order(distances)], integer(count))[seq_len(count)]
}

# Tables that strain a tree in different ways, each with its metric.
point_cases <- function(n) {
  case <- function(x, scale = stats::runif(ncol(x), 0.5, 2), categorical = logical(ncol(x))) {
    list(x = unname(x) + 0, metric = list(scale = scale, categorical = categorical))
  }
  normal <- function(cols) matrix(stats::rnorm(n * cols), n)
  codes <- function(cols, levels) matrix(sample.int(levels, n * cols, replace = TRUE), n)
  list(
    line = case(matrix(seq_len(n)), 0.3),
    shifted = case(normal(3) + 1e10),
    wide = case(normal(15)),
    skewed = case(exp(3 * normal(2))),
    grid = case(cbind(seq_len(n) %% 23, seq_len(n) %/% 23), c(0.1, 0.1)),
    mixed = case(
      cbind(codes(1, 6), normal(3), codes(1, 3)), c(0.7, 1, 0, 2, 1.3),
      c(TRUE, FALSE, FALSE, FALSE, TRUE)
    ),
    categorical = case(codes(4, 4), rep(0.7, 4), rep(TRUE, 4)),
    repeated = case(normal(2) * (stats::runif(n) < 0.05)),
    unused = case(normal(2), c(0, 0))
  )
}

# The same points and distances, with the continuous inputs in other units.
in_other_units <- function(case) {
  factor <- ifelse(case$metric$categorical, 1, rep_len(c(1e3 / 7, 3e-4), ncol(case$x)))
  case$x <- t(t(case$x) * factor)
  case$metric$scale <- case$metric$scale / factor
  case
}

distinct_count <- function(x, metric) {
  used <- x[, metric$scale > 0, drop = FALSE]
  if (ncol(used) == 0L) 1L else sum(!duplicated(asplit(used, 1)))
}
