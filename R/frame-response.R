#' Refuse a response that is not one column of numbers
#' @noRd
check_response <- function(column, name) {
  kind <- column_kind(column)
  if (kind %in% c("factor", "ordered")) {
    cause <- text_cause(column) %||% "leangp fits regressions, not classifications."
    abort("column", "The response `", name, "` is a factor or text, not numbers. ", cause)
  }
  if (kind == "other" || NCOL(column) != 1L) {
    abort(
      "column", "The response `", name, "` must be one column of numbers, but is ",
      describe_class(column), "."
    )
  }
}

encode_response <- function(blueprint, columns, rows) {
  label <- blueprint$response
  values <- encode_column(columns[[label]], blueprint$types[[label]], label)
  check_finite(values, label, rows)
  as.double(values)
}
