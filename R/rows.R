#' Open a source of rows
#'
#' Rows live in memory, on a cluster or in shards. Each is a class that answers the generics below.
#'
#' @param data The user's `data`.
#' @param control A `gp_control`.
#' @return An environment. It is `spread` if the rows are with workers, and `lent` once an objective
#'   has taken over the duty to close it.
#' @noRd
open_rows <- function(data, control) {
  kind <- if (inherits(data, "gp_shards")) "shards" else if (!is.null(control$cluster)) "cluster"
  rows <- list2env(list(spread = !is.null(kind), lent = FALSE), parent = emptyenv())
  if (rows$spread) rows$pool <- new_pool(control$cluster, control$threads)
  structure(rows, class = c(sprintf("rows_%s", kind), if (rows$spread) "rows_pool", "rows_memory"))
}

#' The source of a fit's rows
#' @noRd
fit_source <- function(fit) {
  if (is.null(fit[["shards"]])) rows_in_memory else structure(list(), class = "rows_shards")
}

rows_in_memory <- structure(list(), class = "rows_memory")

#' Make the frame, of all rows or of a sample
#' @param ... The other arguments of `frame_from_formula()`.
#' @noRd
read_frame <- function(rows, formula, data, ...) UseMethod("read_frame")

#' Refuse what these rows cannot serve
#' @param known_noise Logical: whether the user gave each row's noise.
#' @noRd
check_rows <- function(rows, approx, known_noise) UseMethod("check_rows")

#' Make a model of the frame's rows stand for all of them
#' @noRd
attach_rows <- function(rows, model, blueprint, trend) UseMethod("attach_rows")

#' Have rows that the frame lacks put in blocks, as `make_blocks()` does with those it has
#' @noRd
divide_rows <- function(rows, rule, size, control) UseMethod("divide_rows")

#' Add up the engine's sums over the rows, and solve them
#' @return As `evaluate_model()`.
#' @noRd
evaluate_rows <- function(rows, model, threads) UseMethod("evaluate_rows")

#' Leave in a new fit what it needs of its rows
#' @noRd
keep_rows <- function(rows, fit) UseMethod("keep_rows")

close_rows <- function(rows) UseMethod("close_rows")

#' Whether a fit holds all its rows, rather than a few for plots
#' @noRd
holds_rows <- function(fit) inherits(fit_source(fit), "rows_memory")

#' The block of each point, among a fit's blocks
#' @noRd
find_blocks <- function(rows, fit, x) UseMethod("find_blocks")

#' Predict each point from its block, as `predict_approx()` does
#' @noRd
predict_blocks <- function(rows, fit, x, h, want, anchor) UseMethod("predict_blocks")
