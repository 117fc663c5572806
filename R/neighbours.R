#' Nearest rows of a table
#'
#' The search is exact. Squared distances that agree to about nine digits are tied, so that rounding
#' error does not decide between equally distant points, and ties go to the lower row.
#'
#' @param x Double matrix with one point a row, in the user's units.
#' @param metric List: `scale`, a non-negative multiplier for each input, and `categorical`, a
#'   logical for each. Different codes of a categorical input add `scale^2` to a squared distance.
#' @param query Double matrix with the columns of `x`.
#' @param count Integer: how many neighbours to find.
#' @param threads Integer.
#' @param skip `NULL`, or an integer for each query: a row of `x` to leave out.
#' @return An integer matrix with `count` rows and a column for each query: row numbers, nearest
#'   first, padded with 0.
#' @noRd
nearest_rows <- function(x, metric, query, count, threads, skip = NULL) {
  call_core(core_nearest_rows(x, metric, query, count, as.integer(skip), threads))
}

#' Each row's nearest earlier rows, for Vecchia's approximation
#'
#' The search is exact, and ties go to the row that comes first in `order`.
#'
#' @inheritParams nearest_rows
#' @param order Integer vector: the row numbers, from first to last.
#' @return An integer matrix with `count` rows, whose column i belongs to row i of `x`: row numbers,
#'   nearest first, padded with 0.
#' @noRd
earlier_neighbours <- function(x, metric, count, order, threads) {
  call_core(core_earlier_neighbours(x, metric, count, as.integer(order), threads))
}

#' Number the distinct rows of a matrix, in order of first appearance
#' @return An integer for each row, or `NULL` if all differ.
#' @noRd
find_repeats <- function(x) {
  if (!is.double(x)) storage.mode(x) <- "double"
  numbers <- with_core_errors(core_number_rows(x))
  if (length(numbers) > 0L && numbers[[length(numbers)]] < length(numbers)) numbers
}
