# Small helpers for lists, vectors and matrices.

#' Change some fields of a list, which its constructor must have given it
#'
#' Unlike `$<-`, this keeps a field that is set to `NULL`.
#' @param ... The new values, by name.
#' @noRd
revise <- function(.value, ...) {
  changes <- list(...)
  places <- match(names(changes), names(.value))
  if (anyNA(places)) stop("There is no field ", toString(names(changes)[is.na(places)]), ".")
  .value[places] <- changes
  .value
}

#' Those of the named `fields` that a list has
#' @noRd
only_fields <- function(value, fields) value[intersect(fields, names(value))]

#' Add two numbers, or two like lists of them, either of which may be `NULL`
#' @noRd
add_parts <- function(first, second) {
  if (is.null(first) || is.null(second)) {
    return(first %||% second)
  }
  if (is.list(first)) Map(add_parts, first, second) else first + second
}

#' A multiplier for each entry: `factor` where a condition holds, and one elsewhere
#' @noRd
factor_where <- function(condition, factor) {
  replace(rep_len(factor, length(condition)), !condition, 1)
}

`%||%` <- function(value, fallback) if (is.null(value)) fallback else value

# pmin() and pmax() would spend most of their time on the attributes.
clamp <- function(values, lower, upper) {
  `attributes<-`(pmin.int(pmax.int(values, lower), upper), attributes(values))
}

take_rows <- function(column, rows) {
  if (inherits(column, "zoo")) column <- zoo::coredata(column) # it would sort them by time
  if (length(dim(column)) == 2L) column[rows, , drop = FALSE] else column[rows]
}

#' Join columns, or matrices, end to end
#' @noRd
bind_rows <- function(parts) do.call(if (is.matrix(parts[[1L]])) rbind else c, unname(parts))

#' Make a data frame without copying, checking or renaming its columns
#' @noRd
as_frame <- function(columns, n) {
  structure(columns, class = "data.frame", row.names = .set_row_names(n))
}

#' Give each row its value if it is `complete`, and `NA` if not
#' @param values Vector or matrix, for the complete rows alone.
#' @noRd
fill_rows <- function(values, complete) {
  if (all(complete)) values else take_rows(values, replace(cumsum(complete), !complete, NA))
}

#' As `fill_rows()`, where a matrix is a covariance, whose columns are filled too
#' @noRd
fill_incomplete <- function(values, complete) {
  values <- fill_rows(values, complete)
  if (is.matrix(values) && !all(complete)) t(fill_rows(t(values), complete)) else values
}

#' One field of each of some lists, joined end to end
#' @noRd
join_field <- function(parts, field) bind_rows(lapply(parts, `[[`, field))

add_all <- function(parts) if (length(parts) == 1L) parts[[1L]] else Reduce(add_parts, parts)

#' Like matrices as the layers of an array, with the names of their list
#' @noRd
stack_matrices <- function(parts) {
  first <- parts[[1L]]
  names <- c(dimnames(first) %||% list(NULL, NULL), list(names(parts)))
  array(unlist(parts, use.names = FALSE), c(dim(first), length(parts)), names)
}

argument_names <- function(fun) names(formals(args(fun)))
