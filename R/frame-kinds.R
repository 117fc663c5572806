# What kind of values a column holds, and how messages name it.

# Classes that give numbers a unit, and the packages that define them.
measure_packages <- c(
  units = "units", Period = "lubridate", Duration = "lubridate", ITime = "data.table",
  yearmon = "zoo", yearqtr = "zoo"
)

measure_of <- function(column) c(intersect(oldClass(column), names(measure_packages)), "")[[1L]]

column_kind <- function(column) {
  if (is_opaque(column)) {
    return("other")
  }
  if (NCOL(column) != 1L) {
    return(if (is.matrix(column) && is_numeric_like(column)) "matrix" else "other")
  }
  if (is_labels(column)) {
    return(if (is.ordered(column)) "ordered" else "factor")
  }
  times <- intersect(c("Date", "POSIXct", "difftime"), oldClass(column))
  if (length(times) > 0L) {
    return(times[[1L]])
  }
  numeric <- is.numeric(column) || measure_of(column) != ""
  if (is.logical(column)) "logical" else if (numeric) "numeric" else "other"
}

# These classes may be stored as numbers, but not as one usable value for each row.
is_opaque <- function(column) {
  inherits(column, c("Surv", "Surv2", "booltype")) || length(dim(column)) > 2L ||
    (isS4(column) && measure_of(column) == "")
}

is_labels <- function(column) is.factor(column) || is.character(column)

is_one_column <- function(value) is.atomic(value) && length(dim(value)) < 2L && !is.null(value)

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

describe_class <- function(column) paste("of class", class(column)[[1L]])

refuse_change <- function(name, was, is, remedy = NULL) {
  abort(
    "column", "`", name, "` was ", was, " in training, but is ", is, " here. ",
    remedy %||% "Convert it first."
  )
}
