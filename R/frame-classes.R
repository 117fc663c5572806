#' How columns are read
#'
#' A column of the data is read in the same way when fitting and predicting. If that is impossible,
#' an error of class `leangp_error_column` names the column.
#'
#' | Column | Read as |
#' |---|---|
#' | Numeric, logical, `integer64`, `ts`, `zoo`, `I()` | Their values |
#' | Factors and text | Categories; a level from [addNA()] is one of them |
#' | Ordered factors | Their ranks, as one numeric predictor |
#' | Dates, times, `difftime`, `hms` | Numbers, in the training data's unit and time zone |
#' | `units` | Numbers, converted to the training data's unit |
#' | `Period`, `Duration`, `ITime` | Seconds |
#' | `yearmon`, `yearqtr` | Years |
#' | haven's labelled values | Their codes, with user-defined missing values as `NA` |
#' | A matrix | A predictor for each column; with one column, a vector |
#' | sf points, [lonlat()] | One location; see [leangp-spatial] |
#' | `Surv` | As the response only, [censored][leangp-censoring] |
#' | Lists, data frames, records, other geometry, `Interval`, complex, raw | Refused |
#'
#' If a training column had one of the classes from `units` to `yearqtr` in the table, the new
#' column must have that class or be plain numbers, which are taken to be in the training unit. The
#' training column's user-defined missing values also apply to plain numbers. A function in the
#' formula sees a column with its class, so `haven::as_factor(x)` turns labelled codes into
#' categories. New data are refused if a value label has moved to a different code. An offset column
#' is refused if its unit differs from the response's.
#'
#' Because the kernel sees an ordered factor's ranks, the levels are evenly spaced, neighbouring
#' levels are alike, and no contrasts are involved. In `trend`, an ordered factor is read as [lm()]
#' reads it. As a group or a `by` variable, its order is ignored.
#'
#' New data may give a level of a factor or group as a number, date, time, text or factor,
#' regardless of its type in the training data. So `100000`, `"100000"` and `"1e+05"` are one level,
#' but the labels `"007"` and `"7"` are two. R's options and the session's time zone make no
#' difference.
#'
#' Labels that differ only in Unicode form are one level if the utf8 package is installed.
#'
#' @examples
#' scaled <- mtcars
#' scaled$wt <- scale(scaled$wt)
#' predict(sparse_gp(mpg ~ wt, scaled), data.frame(wt = 0))
#' @name leangp-columns
NULL

# A column has two forms. `plain_column()` keeps its class, for calls in the formula such as
# `as_factor(x)`. `bare_column()` has only the values, for the model.

#' Turn storage that R's arithmetic would misread into an ordinary column
#' @param name String: the column's name, for messages.
#' @noRd
plain_column <- function(column, name) {
  if (length(dim(column)) == 1L) dim(column) <- NULL
  if (!is.object(column)) {
    return(column)
  }
  load_methods(column, name)
  if (inherits(column, "AsIs")) oldClass(column) <- setdiff(oldClass(column), "AsIs")
  if (inherits(column, "zoo") && !is.null(attr(column, "oclass"))) column <- zoo::coredata(column)
  if (inherits(column, "integer64")) {
    return(suppressWarnings(as.double(column)))
  }
  if (inherits(column, "POSIXlt")) {
    return(as.POSIXct(column))
  }
  if (inherits(column, "IDate")) {
    return(.Date(as.double(column)))
  }
  blank_user_missing(column)
}

# readRDS() and workers bring a column without its methods, and `[` would then drop its class.
load_methods <- function(column, name) {
  if (inherits(column, "haven_labelled")) requireNamespace("haven", quietly = TRUE)
  packages <- c(measure_packages, integer64 = "bit64", zoo = "zoo", sfc = "sf")
  for (kind in intersect(oldClass(column), names(packages))) {
    if (!requireNamespace(packages[[kind]], quietly = TRUE)) {
      abort(
        "column", "Reading the ", kind, " column `", name, "` needs the ", packages[[kind]],
        " package."
      )
    }
  }
}

blank_user_missing <- function(column) {
  if (!inherits(column, "haven_labelled_spss")) {
    return(column)
  }
  values <- as.vector(unclass(column))
  range <- attr(column, "na_range")
  values[values %in% attr(column, "na_values")] <- NA
  if (!is.null(range)) values[which(values >= range[[1L]] & values <= range[[2L]])] <- NA
  `attributes<-`(values, attributes(column))
}

#' A column's values without its unit, value labels or time index
#'
#' A one-column matrix becomes a vector, and points a matrix. Factors, dates and times keep their
#' classes.
#' @param column A column from `plain_column()`.
#' @noRd
bare_column <- function(column) {
  if (is_points(column)) {
    return(point_coordinates(column))
  }
  if (is.null(attributes(column)) || column_kind(column) == "other") {
    return(column)
  }
  if (inherits(column, "Period")) {
    return(lubridate::period_to_seconds(column))
  }
  if (!inherits(column, c("factor", "Date", "POSIXct", "difftime"))) {
    shape <- list(dim = dim(column), dimnames = dimnames(column))
    column <- asS4(`attributes<-`(as.vector(unclass(column)), shape), FALSE, FALSE)
  }
  if (NCOL(column) == 1L) dim(column) <- NULL
  column
}

#' A column of no rows, with what `conform_class()` must restore
#' @noRd
column_template <- function(column) {
  if (measure_of(column) != "" || inherits(column, "haven_labelled")) {
    return(take_rows(column, 0L))
  }
  if (is.matrix(column)) matrix(0, 0L, ncol(column)) else numeric()
}

#' Give a new column the unit and shape that it had in training, or refuse it
#'
#' Bare values are taken to be in training's unit, and to use its codes for missing values.
#' @param template From `column_template()`, or `NULL` if there is nothing to restore.
#' @noRd
conform_class <- function(column, template, name) {
  if (is.null(template)) {
    return(column)
  }
  load_methods(template, name)
  if (measure_of(column) != "") {
    column <- conform_measure(column, template, name)
  } else if (inherits(template, "Period")) {
    column <- lubridate::seconds_to_period(bare_column(column))
  } else if (is.object(template) && !inherits(column, oldClass(template)[[1L]])) {
    column <- bare_column(column)
    if (is.logical(column)) storage.mode(column) <- typeof(template)
    marks <- attributes(template)
    attributes(column) <- c(attributes(column), marks[!names(marks) %in% shape_attributes])
    column <- plain_column(asS4(column, isS4(template)), name)
  }
  if (NCOL(column) == 1L && is.matrix(column) != is.matrix(template)) {
    dim(column) <- if (is.matrix(template)) c(length(column), 1L)
  }
  column
}

# Labels may be added, dropped or reworded, but one that has moved to another code means a recoding.
check_value_labels <- function(column, template, name) {
  old <- attr(template, "labels", exact = TRUE)
  new <- if (!is.null(old)) attr(column, "labels", exact = TRUE)
  for (label in intersect(names(new), names(old))) {
    codes <- lapply(list(old, new), function(labels) unname(labels[names(labels) == label]))
    if (!any(codes[[2L]] %in% codes[[1L]])) {
      coded <- paste0("coded with ", vapply(codes, toString, ""), " for \"", label, "\"")
      refuse_change(name, coded[[1L]], coded[[2L]], "Recode it first.")
    }
  }
}

shape_attributes <- c("names", "dim", "dimnames")

conform_measure <- function(column, template, name) {
  refuse <- function(...) {
    refuse_change(name, describe_measure(template), describe_measure(column))
  }
  if (measure_of(column) != measure_of(template)) refuse()
  convert <- function() units::set_units(column, units(template), mode = "standard")
  if (inherits(column, "units")) tryCatch(convert(), error = refuse) else column
}

describe_measure <- function(column) {
  measure <- measure_of(column)
  if (measure == "units") {
    return(paste("in", as.character(units(column))))
  }
  if (measure == "") "plain numbers" else paste("of class", measure)
}
