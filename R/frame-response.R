#' Refuse a response that no family can read
#' @noRd
check_response <- function(column, name, stacks) {
  kind <- column_kind(column)
  # A few labels that look like numbers are classes, if someone has made a factor of them.
  doubtful <- kind == "factor" && (is.character(column) || length(unique(column)) > 12L)
  cause <- if (doubtful && !startsWith(name, "factor(")) text_cause(column)
  if (!is.null(cause)) {
    abort("column", "The response `", name, "` is a factor or text, not numbers. ", cause)
  }
  if (kind == "other" || NCOL(column) == 0L || (NCOL(column) > 2L && !stacks)) {
    abort(
      "column", "The response `", name, "` must be one column of numbers or classes, but is ",
      describe_class(column), "."
    )
  }
}

encode_response <- function(blueprint, columns, rows) {
  label <- blueprint$response
  values <- encode_column(columns[[label]], blueprint$types[[label]], label)
  check_finite(values, label, rows)
  if (max(abs(range(values, 0))) > 1e150) {
    abort("data", "`", label, "` has values too large to square. Check them, or change its units.")
  }
  if (NCOL(values) == 2L) {
    return(matrix(as.double(values), ncol = 2L))
  }
  with_marks(values, marks_of(columns[[label]]))
}

#' Refuse a column as an offset if its numbers cannot be added to the response's
#' @param parts List from `read_formulas()`.
#' @noRd
check_offset_units <- function(parts, variables) {
  unit <- function(term) {
    column <- if (is.name(term)) variables[[as.character(term)]]
    if (inherits(column, c("units", "difftime"))) as.character(units(column))
  }
  wanted <- unit(parts$terms[[parts$response]])
  for (label in parts$offsets) {
    given <- unit(parts$terms[[label]][[2L]])
    if (isTRUE(given != wanted)) {
      abort(
        "column", "`", label, "` is in ", given, ", but the response is in ", wanted,
        ". Convert one first."
      )
    }
  }
}

#' Numbers that the user gave in some unit, in that of the response
#' @noRd
in_response_unit <- function(values, blueprint, name) {
  if (!inherits(values, "units")) {
    return(values)
  }
  template <- if (is.name(blueprint$terms[[1L]])) blueprint$variables[[blueprint$response]]$template
  refuse <- function(...) reject(name, "plain numbers, or in a unit like the response's", values)
  if (!inherits(template, "units")) refuse()
  as.double(tryCatch(units::set_units(values, units(template), mode = "standard"), error = refuse))
}
