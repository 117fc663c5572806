#' Divide rows into blocks
#'
#' A row goes to its nearest centre. Under a named rule, a centre with more than `2 * block_size`
#' rows is cut at quantiles into several blocks, and the smallest centres are dropped if that would
#' make too many. Only copies of one point that exceed the limit are split arbitrarily.
#'
#' @inheritParams nearest_rows
#' @param block_size Number: the rows that a block should have. Ignored if `rule` is a matrix.
#' @param rule `"kmeans"`, `"farthest"`, `"random"`, or a numeric matrix of centres.
#' @return A list with `labels` (each row's block), `count`, `centres` (a matrix in the user's
#'   units, with fewer rows than `count` if any was cut) and `metric`, and the `origin` and `cut_*`
#'   fields that `assign_blocks()` reads.
#' @noRd
make_blocks <- function(x, metric, block_size, rule, threads) {
  if (is.character(rule)) {
    # In many dimensions a tree prunes little, and cuts are far cheaper than further centres.
    most <- if (sum(metric$scale > 0) > 4L) 1024 else Inf
    count <- min(max(1, round(nrow(x) / block_size)), most)
    centres <- block_centres(x, metric, count, rule, threads)
  } else {
    centres <- rule
    storage.mode(centres) <- "double"
    block_size <- Inf
  }
  blocks <- call_core(core_make_blocks(x, metric, centres, block_size, threads))
  colnames(blocks$centres) <- colnames(x)
  blocks
}

#' Centres for blocks, under a named rule
#'
#' Ten sampled rows for each centre are enough, because oversize blocks are cut afterwards.
#'
#' @inheritParams make_blocks
#' @param count Integer: how many centres to find.
#' @return A double matrix.
#' @noRd
block_centres <- function(x, metric, count, rule, threads) {
  sample_size <- max(10 * count, 10000)
  if (rule == "kmeans") {
    return(kmeans_points(x, metric, count, threads, sample_size, steps = 5L))
  }
  rows <- switch(rule,
    farthest = farthest_rows(x, metric, count, random_rows(nrow(x), sample_size), NULL, threads),
    random = distinct_random_rows(x, count, metric),
    abort("damaged", "There is no rule for blocks called ", enumerate(rule), ".")
  )
  x[rows, , drop = FALSE]
}

#' The block of each new row
#'
#' @param blocks A list from `make_blocks()`. Its `labels` are not needed.
#' @inheritParams nearest_rows
#' @return An integer vector.
#' @noRd
assign_blocks <- function(blocks, x, threads) {
  if (!is.null(blocks$by_level)) {
    return(level_blocks(blocks, x))
  }
  # Points may have more columns than the blocks were made from: see `gated_fit()`.
  if (isTRUE(ncol(x) > ncol(blocks$centres))) x <- x[, seq_len(ncol(blocks$centres)), drop = FALSE]
  call_core(core_assign_blocks(blocks, x, threads))
}

# A new level shares nothing with any block, so it may join any.
level_blocks <- function(partition, x) {
  codes <- x[, partition$column]
  known <- codes >= 1 & codes <= length(partition$by_level)
  as.integer(replace(codes %% partition$count + 1, known, partition$by_level[codes[known]]))
}
