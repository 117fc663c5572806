#' Record a column's type, so that later data can be read in the same way
#'
#' @param column A column from `plain_column()`.
#' @return A list: the `kind`, and as it needs `levels`, `units`, `zone` or a matrix's `labels`.
#' @noRd
column_type <- function(column) {
  kind <- column_kind(column)
  switch(kind,
    # Codes follow first appearance, so that the order of the levels cannot change a fit.
    factor = list(
      kind = kind, levels = utf8_labels(unique(column[!is.na(column)])),
      declared = if (is.factor(column)) utf8_labels(levels(column))
    ),
    ordered = list(kind = kind, levels = utf8_labels(levels(column))),
    difftime = list(kind = kind, units = units(column)),
    POSIXct = list(kind = kind, zone = attr(column, "tzone")),
    matrix = list(kind = kind, labels = colnames(column) %||% as.character(seq_len(ncol(column)))),
    list(kind = kind)
  )
}

column_kind <- function(column) {
  if (!is.null(dim(column))) {
    return(if (is.matrix(column) && is_numeric_like(column)) "matrix" else "other")
  }
  if (is.factor(column) || is.character(column)) {
    return(if (is.ordered(column)) "ordered" else "factor")
  }
  times <- intersect(c("Date", "POSIXct", "difftime"), oldClass(column))
  if (length(times) > 0L) {
    return(times[[1L]])
  }
  if (is.logical(column)) "logical" else if (is.numeric(column)) "numeric" else "other"
}

is_numeric_like <- function(value) is.numeric(value) || is.logical(value)

#' Turn storage that R's arithmetic would misread into an ordinary column
#' @param name String: the column's name, for messages.
#' @noRd
plain_column <- function(column, name) {
  if (inherits(column, "integer64")) {
    if (!requireNamespace("bit64", quietly = TRUE)) {
      abort("column", "Reading the integer64 column `", name, "` needs the bit64 package.")
    }
    return(suppressWarnings(as.double(column)))
  }
  if (inherits(column, "POSIXlt")) {
    return(as.POSIXct(column))
  }
  if (length(dim(column)) == 1L) as.vector(column) else column
}

# In the C locale R would mangle unmarked UTF-8, and one label could become two.
utf8_labels <- function(labels) {
  labels <- as.character(labels)
  unmarked <- Encoding(labels) == "unknown" & validUTF8(labels) & !l10n_info()[["Latin-1"]]
  if (any(unmarked)) Encoding(labels)[unmarked] <- "UTF-8"
  enc2utf8(labels)
}

#' Give a new column the type that it had in training, or refuse it
#'
#' Levels that training did not have are kept, after the others.
#' @param type List from `column_type()`.
#' @noRd
conform_column <- function(column, type, name) {
  column <- plain_column(column, name)
  kind <- column_kind(column)
  if (kind == "logical" && type$kind != "matrix" && all(is.na(column))) {
    return(decode_column(as.double(column), type))
  }
  if (type$kind %in% c("factor", "ordered") && kind %in% c("factor", "ordered")) {
    return(conform_labels(column, type))
  }
  if (kind != type$kind && !all(c(kind, type$kind) %in% c("numeric", "logical"))) {
    abort(
      "column", "`", name, "` was ", describe_kind(type$kind), " in training, but is ",
      describe_kind(kind), " here. Convert it first."
    )
  }
  if (kind == "difftime") units(column) <- type$units
  if (kind == "POSIXct") attr(column, "tzone") <- type$zone
  if (kind == "matrix") conform_matrix(column, type$labels, name) else column
}

conform_labels <- function(column, type) {
  labels <- utf8_labels(column)
  if (type$kind == "factor" && is.null(type$declared)) {
    return(labels)
  }
  levels <- union(type$declared %||% type$levels, labels[!is.na(labels)])
  factor(labels, levels, ordered = type$kind == "ordered")
}

conform_matrix <- function(column, labels, name) {
  if (ncol(column) != length(labels)) {
    abort(
      "column", "`", name, "` had ", length(labels), " columns in training, but has ", ncol(column),
      " here."
    )
  }
  by_name <- !anyDuplicated(labels) && setequal(colnames(column), labels)
  if (by_name) column[, labels, drop = FALSE] else column
}

describe_kind <- function(kind) {
  switch(kind,
    factor = "a factor or text",
    ordered = "an ordered factor",
    numeric = ,
    logical = kind,
    other = "of a type that cannot be used",
    paste("a", kind)
  )
}

#' A column as the numbers that the kernel sees
#' @return A double vector, or a matrix for a matrix.
#' @noRd
encode_column <- function(column, type, name) {
  if (!type$kind %in% c("factor", "ordered")) {
    return(if (type$kind == "matrix") column else as.double(unclass(column)))
  }
  if (!is.factor(column)) column <- factor(column, unique(column))
  codes <- as.double(match(utf8_labels(levels(column)), type$levels))[column]
  unseen <- is.na(codes) & !is.na(column)
  if (any(unseen)) {
    abort(
      "level", "`", name, "` has a level that the training rows did not: ",
      enumerate(unique(column[unseen]), "\""), ". They had ", enumerate(type$levels, "\""), "."
    )
  }
  codes
}

#' The inverse of `encode_column()`
#'
#' An inducing point may lie between the values of a logical or an ordered factor, and the column
#' then stays numeric.
#' @noRd
decode_column <- function(values, type) {
  among <- function(allowed) all(values %in% c(allowed, NA))
  codes <- seq_along(type$levels)
  switch(type$kind,
    factor = factor(type$levels[values], type$declared %||% sort(type$levels)),
    ordered = if (among(codes)) ordered(type$levels[values], type$levels) else values,
    logical = if (among(0:1)) as.logical(values) else values,
    Date = .Date(values),
    POSIXct = .POSIXct(values, type$zone),
    difftime = .difftime(values, type$units),
    values
  )
}

#' The names of the kernel's inputs that a column gives
#' @noRd
input_names <- function(type, name) {
  if (length(type$labels) > 1L) paste0(name, type$labels) else name
}

take_rows <- function(column, rows) {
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
