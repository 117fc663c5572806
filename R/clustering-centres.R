#' Centres by k-means
#'
#' Works on a random sample of the rows, so its cost does not grow with their number.
#'
#' @inheritParams nearest_rows
#' @param count Integer: how many centres to find.
#' @param sample_size Integer: how many rows to work on, at most.
#' @param steps Integer: how many of Lloyd's steps to take, at most.
#' @return A double matrix of centres in the user's units. They are distinct under the metric, and
#'   fewer than `count` only if the points of `x` are.
#' @noRd
kmeans_points <- function(x, metric, count, threads, sample_size = max(30 * count, 5000),
                          steps = 8L) {
  if (count == 0 || count >= nrow(x)) {
    return(x[distinct_random_rows(x, count, metric), , drop = FALSE])
  }
  rows <- random_rows(nrow(x), sample_size)
  points <- x[rows, , drop = FALSE]
  # The largest squared distance over an exponential variate is a draw in proportion to squared
  # distance, as in k-means++. Reusing the variates lets a tree find each seed.
  weights <- 1 / stats::rexp(length(rows))
  seeds <- x[farthest_rows(x, metric, count, rows, weights, threads), , drop = FALSE]
  centres <- call_core(core_refine_centres(points, metric, seeds, steps, threads))
  # Centres take each factor's commonest level, so two may coincide. A seed then replaces one.
  pool <- rbind(centres, seeds, deparse.level = 0L)
  kept <- call_core(core_distinct_rows(pool, metric, seq_len(nrow(pool)), nrow(seeds)))
  pool[kept, , drop = FALSE]
}

#' Rows chosen by farthest-point traversal of a sample
#'
#' @inheritParams kmeans_points
#' @param rows Integer vector: the sample, whose first row starts the traversal.
#' @param weights `NULL`, or a positive multiplier of squared distance for each row of the sample.
#' @return Up to `count` row numbers of `x`. Points that the sample missed make up any shortfall.
#' @noRd
farthest_rows <- function(x, metric, count, rows, weights, threads) {
  chosen <- call_core(core_farthest_rows(x[rows, , drop = FALSE], metric, count, weights, threads))
  call_core(core_distinct_rows(x, metric, rows[chosen], count))
}

#' Random rows with distinct points
#'
#' @inheritParams nearest_rows
#' @param count Integer: how many rows to draw.
#' @param metric As for `nearest_rows()`. Inputs with a scale of 0 do not make points distinct.
#' @return An integer vector, shorter than `count` only if `x` has too few distinct points.
#' @noRd
distinct_random_rows <- function(x, count, metric = unit_metric(ncol(x))) {
  count <- min(count, nrow(x))
  call_core(core_distinct_rows(x, metric, random_rows(nrow(x), 2 * count), count))
}

unit_metric <- function(inputs) list(scale = rep(1, inputs), categorical = logical(inputs))
