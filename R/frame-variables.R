#' A table's columns as a named list; those of a matrix without names are `x1`, `x2`, ...
#' @param name String: the argument, for messages.
#' @noRd
table_columns <- function(table, name) {
  table <- as_sf_table(table)
  if (is.matrix(table) && is.atomic(table)) {
    columns <- lapply(seq_len(ncol(table)), function(k) as.vector(table[, k]))
    labels <- colnames(table)
  } else if (is.list(table) && (is.data.frame(table) || !is.object(table))) {
    # Here, so that `subset` and `weights` see the missing values too.
    columns <- lapply(seq_along(table), function(k) blank_user_missing(.subset2(table, k)))
    labels <- names(table)
  } else {
    reject(name, "a data frame or matrix", table)
  }
  labels <- labels %||% character(length(columns))
  blank <- is.na(labels) | labels == ""
  stats::setNames(columns, enc2native(replace(labels, blank, sprintf("x%d", which(blank)))))
}

# As in lm(), what the data lack is sought in the formula's environment. It is a variable if it has
# a value for each row, and otherwise a constant.
find_variables <- function(parts, data, env) {
  symbols <- unique(unlist(lapply(parts$terms, all.vars)))
  repeated <- intersect(symbols, names(data)[duplicated(names(data))])
  if (length(repeated) > 0L) abort("column", "Several columns are named ", enumerate(repeated), ".")
  found <- lapply(stats::setNames(nm = symbols), function(name) data[[name]] %||% get0(name, env))
  is_column <- vapply(found, function(value) is.atomic(value) || is.list(value), NA)
  found <- Filter(Negate(is.null), found[is_column | symbols %in% names(data)])
  absent <- setdiff(names(Filter(is.name, parts$terms)), names(found))
  if (length(absent) > 0L || length(found) == 0L) {
    absent <- if (length(absent) > 0L) absent else symbols
    abort("column", "The data have no column ", enumerate(absent), ".", list_columns(data))
  }
  tables <- names(Filter(function(value) inherits(value, "sf"), found))
  located <- unlist(lapply(Filter(reads_coordinates, parts$terms), all.vars))
  if (any(tables %in% located)) {
    abort(
      "formula", "The coordinates of `", intersect(tables, located)[[1L]], "` cannot be found in ",
      "new data. Name the table's `geometry` column instead, as in `z ~ geometry`."
    )
  }
  sizes <- vapply(found, NROW, 0L)
  certain <- names(found) %in% c(names(data), names(parts$terms))
  n <- if (any(certain)) sizes[certain][[1L]] else max(sizes)
  found <- found[sizes == n | names(found) %in% names(parts$terms)]
  lapply(Map(plain_column, found, names(found)), merge_label_forms)
}
