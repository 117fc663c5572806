# Rows of weight zero take no part in a fit, but as in lm() they get fitted values and residuals.

#' Encode the complete rows of weight zero
#' @param idle List from `choose_rows()`, or `NULL`.
#' @param variables Named list: for all the user's rows, the variables that `x` does not hold.
#' @return `NULL`, or a list: their `places` among the complete rows; and the `rows`, `x`, `h`,
#'   `offset`, `y` and `variables` of those that are `usable`, with finite values and no level that
#'   the fitted rows lack.
#' @noRd
encode_idle <- function(blueprint, idle, variables) {
  if (is.null(idle)) {
    return(NULL)
  }
  flagged <- blueprint$flagged
  idle$columns[sprintf("is.na(%s)", flagged)] <- lapply(idle$columns[flagged], is.na)
  usable <- Reduce(`&`, Map(function(column, type) {
    if (!is.null(type$levels)) {
      return(utf8_labels(column) %in% type$levels)
    }
    is.finite(rowSums(as.matrix(encode_column(column, type, ""))))
  }, idle$columns[names(blueprint$types)], blueprint$types))
  for (label in names(blueprint$trend_levels)) {
    usable <- usable & utf8_labels(idle$columns[[label]]) %in% blueprint$trend_levels[[label]]
  }
  encoded <- if (any(usable)) {
    encode_columns(blueprint, lapply(idle$columns, take_rows, usable), idle$rows[usable], TRUE)
  }
  if (any(usable)) encoded$h <- encoded$h[, blueprint$trend_kept, drop = FALSE]
  encoded$variables <- lapply(variables, take_rows, idle$rows[usable])
  c(encoded, list(places = idle$places, usable = usable, rows = idle$rows[usable]))
}
