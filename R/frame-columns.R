#' Record a column's type, so that later data can be read in the same way
#'
#' @param column A column from `plain_column()`.
#' @return A list: the `kind`, and as it needs `levels`, `units`, `zone`, `session_zone`, `storage`,
#'   `censored`, a matrix's `labels` or a `template`, or what `geometry_type()` gives.
#' @noRd
column_type <- function(column) {
  kind <- column_kind(column)
  type <- switch(kind,
    # Codes follow first appearance, so that the order of the levels cannot change a fit.
    factor = list(
      kind = kind, levels = utf8_labels(unique(column[!is.na(column)])),
      declared = if (is.factor(column)) utf8_labels(levels(column))
    ),
    ordered = list(kind = kind, levels = utf8_labels(levels(column))),
    difftime = list(kind = kind, units = units(column)),
    POSIXct = list(kind = kind, zone = attr(column, "tzone"), session_zone = session_zone(column)),
    numeric = list(kind = kind, storage = typeof(column)),
    matrix = list(kind = kind, labels = colnames(column) %||% as.character(seq_len(ncol(column)))),
    list(kind = kind)
  )
  if (is_marked(column)) type$censored <- TRUE
  if (kind != "other") type$template <- column_template(column)
  if (inherits(column, "sfc")) c(type, geometry_type(column)) else type
}

#' Give a new column the type that it had in training, or refuse it
#'
#' Levels that training did not have are kept, after the others.
#' @param type List from `column_type()`.
#' @noRd
conform_column <- function(column, type, name) {
  column <- plain_column(column, name)
  if (!is.null(type$crs)) {
    return(conform_geometry(column, type, name))
  }
  conform_class(conform_kind(column, type, name), type$template, name)
}

conform_kind <- function(column, type, name) {
  kind <- column_kind(column)
  if (kind == "logical" && type$kind != "matrix" && all(is.na(column))) {
    column <- decode_column(as.double(column), type)
    kind <- type$kind
  }
  kinds <- c(kind, type$kind)
  if (all(kinds %in% c("factor", "ordered"))) {
    return(conform_labels(column, type))
  }
  if (could_spell(kind, type$levels)) {
    return(conform_labels(label_text(column), type))
  }
  if (kind != type$kind && !all(kinds %in% c("numeric", "logical"))) refuse_kind(column, type, name)
  if (kind == "difftime" && units(column) != type$units) {
    oldClass(column) <- "difftime" # an hms would stay in seconds
    units(column) <- type$units
  }
  if (kind == "POSIXct") attr(column, "tzone") <- zone_of(type)
  if (kind == "matrix") conform_matrix(column, type$labels, name) else column
}

refuse_kind <- function(column, type, name) {
  kind <- column_kind(column)
  plain <- kind != "other" && measure_of(column) == ""
  refuse_change(
    name, describe_kind(type$kind), if (plain) describe_kind(kind) else describe_class(column),
    if (kind == "factor" && type$kind == "numeric") text_cause(column)
  )
}

conform_matrix <- function(column, labels, name) {
  if (ncol(column) != length(labels)) {
    abort(
      "column", "`", name, "` had ", length(labels), " columns in training, but has ", ncol(column),
      " here."
    )
  }
  by_name <- !anyDuplicated(labels) && setequal(colnames(column), labels)
  if (by_name) column[, match(labels, colnames(column)), drop = FALSE] else column
}

#' A column as the numbers that the kernel sees
#' @return A double vector, or a matrix for a matrix.
#' @noRd
encode_column <- function(column, type, name) {
  column <- bare_column(column)
  if (!is.null(type$fill)) {
    codes <- encode_column(column, type[names(type) != "fill"], name)
    return(replace(codes, is.na(codes), type$fill))
  }
  if (on_sphere(type)) {
    return(sphere_points(column, name))
  }
  if (!type$kind %in% c("factor", "ordered")) {
    return(if (type$kind == "matrix") column else as.double(unclass(column)))
  }
  if (!is.factor(column)) column <- factor(column, unique(column))
  codes <- as.double(match(utf8_labels(levels(column)), type$levels))[column]
  unseen <- is.na(codes) & !is.na(column)
  if (any(unseen)) {
    abort(
      "level", "`", name, "` has a level that the training rows did not: ",
      enumerate(unique(column[unseen]), "\""), ". They had ", enumerate(type$levels, "\""), ".",
      unicode_cause(c(utf8_labels(column[unseen]), type$levels)),
      if (type$kind == "factor") " If it is a new group, use `allow_new_levels = TRUE`."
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
  levels <- type$levels
  switch(type$kind,
    # A code of 0 is no level.
    factor = factor(c(NA, levels)[values + 1], type$declared %||% sort(levels), exclude = NULL),
    ordered = if (among(seq_along(levels))) ordered(levels[values], levels, exclude = NULL),
    logical = if (among(0:1)) as.logical(values),
    Date = .Date(values),
    POSIXct = .POSIXct(values, type$zone),
    difftime = .difftime(values, type$units)
  ) %||% values
}

#' The names of the kernel's inputs that a column gives
#' @noRd
input_names <- function(type, name) {
  labels <- if (on_sphere(type)) space_labels else type$labels
  if (length(labels) > 1L) paste0(name, labels) else name
}
