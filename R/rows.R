#' Open a source of rows
#'
#' Rows live in memory, on a cluster or in shards. Each is a class that answers the generics below.
#'
#' @param data The user's `data`.
#' @param control A `gp_control`.
#' @return An environment. It has a `pool` if the rows are with workers, and is `lent` once an
#'   objective has taken over the duty to close it.
#' @noRd
open_rows <- function(data, control) {
  kind <- if (inherits(data, "gp_shards")) "shards" else if (!is.null(control$cluster)) "cluster"
  pool <- if (!is.null(kind)) new_pool(control$cluster, control$threads)
  source <- list2env(list(pool = pool, lent = FALSE), parent = emptyenv())
  structure(source, class = paste0("rows_", c(kind, if (!is.null(pool)) "pool", "memory")))
}

with_workers <- function(source) !is.null(source$pool)

close_rows <- function(source) close_pool(source$pool)

#' Make the frame, of all rows or of a sample
#' @param ... The other arguments of `frame_from_formula()`.
#' @noRd
read_frame <- function(source, formula, data, ...) UseMethod("read_frame")

#' Refuse settings that this source of rows does not support
#' @param known_noise Logical: whether the user gave each row's noise.
#' @noRd
check_rows <- function(source, approx, frame, known_noise) UseMethod("check_rows")

#' Link a model of the frame's rows, which may be a sample, to all the source's rows
#' @noRd
attach_rows <- function(source, model, blueprint, trend) UseMethod("attach_rows")

#' Have the rows outside the frame put in blocks, as `make_blocks()` does for the frame's rows
#' @noRd
divide_rows <- function(source, rule, size, control) UseMethod("divide_rows")

#' Give any workers their rows, and return the model with the rows that stay in this process
#' @noRd
share_rows <- function(source, model) UseMethod("share_rows")

#' Give a posterior the weights of each block's mean, if workers hold the blocks
#' @param totals List of the sums of all rows, for each latent value.
#' @noRd
gather_weights <- function(source, posterior, totals) UseMethod("gather_weights")

#' Leave in a new fit what it needs of its rows
#' @noRd
keep_rows <- function(source, fit) UseMethod("keep_rows")

#' The block of each point, among a fit's blocks
#' @noRd
find_blocks <- function(source, fit, x) UseMethod("find_blocks")

#' Predict each point from its block, as `predict_approx()` does
#' @noRd
predict_blocks <- function(source, fit, x, h, want, anchor) UseMethod("predict_blocks")

is_block_labels <- function(blocks) !is.null(blocks) && is.null(dim(blocks)) && !is_string(blocks)

are_row_numbers <- function(value) {
  is.numeric(value) && is.null(dim(value)) && !is.object(value) && length(value) > 0L &&
    all(is.finite(value) & value == round(value)) && !any(grepl("[^0-9]", names(value)))
}

# With one input, a vector of inducing points is their locations.
lists_rows <- function(inducing, frame) {
  are_row_numbers(inducing) && length(setdiff(frame$blueprint$inputs, frame$blueprint$stacked)) > 1L
}
