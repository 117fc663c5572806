#' Choose the rows to fit, by `subset`, `na.action` and the weights
#'
#' @param columns Named list of the model's columns, the last perhaps `(weights)`.
#' @param n Integer: their number of rows.
#' @param passable Character: columns whose missing values stay.
#' @return A list of the remaining `columns`, their `rows` in the data, and the `na_action` record;
#'   the rows `omitted`, and those `shown` fitted values; and of any `idle` rows, which have no
#'   weight, the `columns`, `rows` and `places` among the complete rows. If rows are left out,
#'   `latest` has each column's greatest value before that.
#' @noRd
choose_rows <- function(columns, n, subset, na_action, passable = NULL) {
  rows <- seq_len(n)
  if (!is.null(subset)) {
    rows <- subset_positions(subset, n)
    columns <- lapply(columns, take_rows, rows)
  }
  if (length(rows) == 0L) abort("data", "There are no rows to fit.")
  Map(check_usable, columns, names(columns))
  kept <- seq_along(rows)
  omitted <- NULL
  given <- columns
  needed <- columns[!names(columns) %in% passable]
  if (any(vapply(needed, anyNA, NA))) {
    if (length(passable) > 0L) na_action <- stats::na.exclude
    frame <- apply_na_action(
      as_frame(needed, length(rows)), na_action, rows[length(passable) == 0L]
    )
    omitted <- attr(frame, "na.action")
    kept <- attr(frame, "row.names")
    columns[passable] <- lapply(columns[passable], take_rows, kept)
    columns[names(frame)] <- as.list(frame)
  }
  shown <- if (inherits(omitted, "omit")) rows[kept] else rows
  weightless <- columns[["(weights)"]] == 0
  idle <- NULL
  if (any(weightless)) {
    idle <- list(
      columns = lapply(columns, take_rows, weightless), rows = rows[kept[weightless]],
      places = which(weightless)
    )
    kept <- kept[!weightless]
    columns <- lapply(columns, take_rows, !weightless)
  }
  if (length(kept) == 0L) abort("data", "No row is complete and has a positive weight.")
  list(
    columns = columns, rows = if (length(kept) < length(rows)) rows[kept] else rows,
    na_action = unname(omitted), omitted = rows[omitted], shown = shown, idle = idle,
    latest = if (length(kept) < length(rows)) greatest_values(given)
  )
}

# A forecast starts after the last time that was given, whether or not its row could be fitted.
greatest_values <- function(columns) {
  timelike <- function(column) {
    is.null(dim(column)) && (is.numeric(column) || inherits(column, c("Date", "POSIXct")))
  }
  lapply(Filter(timelike, columns), function(column) max(unclass(column), -Inf, na.rm = TRUE))
}

subset_positions <- function(subset, n) {
  if (is.logical(subset) && length(subset) %in% c(1L, n)) {
    return(which(rep_len(subset, n)))
  }
  valid <- is.numeric(subset) && !anyNA(subset) && all(abs(subset) <= n) &&
    (all(subset >= 0) || all(subset <= 0))
  if (!valid) reject("subset", "row numbers, or TRUE or FALSE for each row", subset)
  seq_len(n)[subset]
}

apply_na_action <- function(frame, na_action, rows) {
  na_action <- na_action %||% getOption("na.action", "na.omit")
  if (is_string(na_action)) na_action <- get0(na_action, asNamespace("stats"), mode = "function")
  if (!is.function(na_action)) reject("na.action", "a function such as `na.omit`", na_action)
  refuse <- function(...) {
    abort(
      "data", "There are missing values in ", enumerate(names(Filter(anyNA, frame))),
      ". Use `na.action = na.omit` or `na.exclude`."
    )
  }
  cleaned <- tryCatch(na_action(frame), error = refuse)
  if (any(vapply(cleaned, anyNA, NA))) refuse()
  empty <- !Reduce(`|`, lapply(frame, stats::complete.cases))
  if (any(empty) && length(rows) > 0L) {
    inform(
      "empty_rows", "Row ", enumerate(rows[empty], ""), " is missing in every column, perhaps ",
      "from a blank line in a file, and is left out."
    )
  }
  cleaned
}

#' The values, for the rows kept, of an argument that has one for each row of the data
#' @noRd
per_row <- function(values, frame, name) {
  if (length(values) != frame$n_given) {
    abort(
      "argument", "`", name, "` has ", format_count(length(values)), " values, but the data have ",
      format_count(frame$n_given), " rows."
    )
  }
  values <- values[frame$rows]
  if (anyNA(values)) abort("argument", "`", name, "` has missing values.")
  values
}

#' Some rows of a frame, or of other encoded rows
#' @return A list of those of the `data_fields` that it has.
#' @noRd
take_data <- function(data, rows) lapply(only_fields(data, data_fields), take_rows, rows)

data_fields <- c("x", "y", "h", "weights", "offset", "relative", "rows")
