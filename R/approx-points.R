# Inducing points that the user chooses: their number, their locations, row numbers, or a function
# that gives locations or row numbers.

#' @return A matrix with a row for each point.
#' @noRd
given_points <- function(approx, frame) {
  given <- approx$inducing
  if (is.function(given)) {
    return(points_by_rule(given, inducing_count(approx, nrow(frame$x)), frame))
  }
  if (lists_rows(given, frame)) {
    return(points_at_rows(given, frame))
  }
  encode_locations(frame$blueprint, given, "inducing")
}

#' @param rows Numeric: rows of the user's data. Each gives a point for every response.
#' @noRd
points_at_rows <- function(rows, frame) {
  n <- frame$n_given / max(length(frame$responses$labels), 1L)
  check_point_rows(rows, n, "`inducing`")
  places <- match((frame$rows - 1L) %% n + 1L, rows)
  unfitted <- setdiff(rows, rows[places])
  if (length(unfitted) == length(rows)) abort("data", "None of the rows in `inducing` is fitted.")
  if (length(unfitted) > 0L) {
    inform("size", "Row ", enumerate(unfitted, ""), " is not fitted, so is not an inducing point.")
  }
  frame$x[order(places, na.last = NA), , drop = FALSE]
}

check_point_rows <- function(rows, n, what) {
  if (any(rows < 1 | rows > n) || anyDuplicated(rows)) {
    abort("argument", what, " must be distinct row numbers, from 1 to ", format_count(n), ".")
  }
}

points_by_rule <- function(rule, m, frame) {
  inputs <- decode_inputs(frame$blueprint, frame$x)
  found <- withCallingHandlers(rule(inputs, m), error = function(error) {
    abort("argument", "The function in `inducing` stopped: ", conditionMessage(error))
  })
  if (are_row_numbers(unname(found))) {
    check_point_rows(found, nrow(frame$x), "What `inducing` returns")
    return(frame$x[found, , drop = FALSE])
  }
  if (!is_locations(found)) {
    abort("argument", "The function in `inducing` must return row numbers or a table of points.")
  }
  encode_locations(frame$blueprint, found, "inducing")
}

is_locations <- function(table) {
  (inherits(table, c("data.frame", "SpatVector")) || is.atomic(table)) && NROW(table) > 0L
}

inducing_count <- function(approx, n) {
  if (is.null(approx[["inducing"]])) {
    return(0L)
  }
  m <- approx[["m"]] %||% min(200L, ceiling(n / 2))
  if (is_string(approx$inducing) || is.function(approx$inducing)) min(m, n) else m
}
