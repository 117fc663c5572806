#' Refuse a column that no model could use
#' @noRd
check_usable <- function(column, name) {
  if (column_kind(column) == "other" || NCOL(column) == 0L) {
    if (inherits(column, "sfc")) refuse_geometry(column, name)
    abort(
      "column", "`", name, "` is ", describe_class(column), ", which cannot be an input. ",
      "Use numbers, factors, text, logicals, dates or times."
    )
  }
  if (anyNA(column) && all(is.na(column))) {
    abort(
      "column", "`", name, "` has only missing values, perhaps from an empty column in a file. ",
      "Leave it out."
    )
  }
}

list_columns <- function(columns) {
  if (length(columns) > 0L) paste0(" The columns are ", enumerate(names(columns), most = 10L), ".")
}

check_finite <- function(values, name, rows) {
  if (is.finite(sum(values)) || all(is.finite(values))) {
    return(invisible())
  }
  bad <- rows[unique((which(!is.finite(values)) - 1L) %% length(rows) + 1L)]
  abort("data", "`", name, "` is infinite in row ", enumerate(bad, ""), ".")
}

#' Look for badly read columns and IDs among those that the formula uses as they are
#' @noRd
check_columns <- function(parts, columns) {
  meant <- c(parts$stacked, unlist(lapply(parts$specials, function(special) {
    c(special$groups, if (!is.null(special$kernel)) special$inputs)
  })))
  for (name in intersect(c(parts$inputs, parts$trend), names(columns))) {
    kind <- column_kind(columns[[name]])
    doubtful <- kind == "factor" && !name %in% meant
    if (doubtful && !any(parts$listed %in% columns[[name]])) check_labels(columns[[name]], name)
    if (kind == "numeric" && name %in% parts$from_dot) check_numeric_id(columns[[name]], name)
  }
}

#' Look for signs that a factor or text column comes from a badly read file
#'
#' Writing `factor(name)` in the formula says that the labels are intended.
#' @noRd
check_labels <- function(column, name) {
  labels <- utf8_labels(unique(column))
  if (!all(validUTF8(labels)) || any(grepl("<[89a-f][0-9a-f]>", labels))) {
    abort(
      "column", "`", name, "` has invalid characters. Read the file with its `fileEncoding`, or ",
      "give `gp_shards()` its `encoding`."
    )
  }
  forms <- unicode_cause(labels)
  if (!is.null(forms)) warn("column", "`", name, "` may have a level spelt in two ways.", forms)
  meant <- paste0("If its values really are categories, write `factor(", name, ")`.")
  count <- length(labels)
  nearly_unique <- count > 10L && count > 0.95 * length(column)
  tidy_numbers <- is.factor(column) && !anyNA(suppressWarnings(as.double(labels)))
  cause <- if (nearly_unique || !tidy_numbers) text_cause(column)
  if (!is.null(cause) && (count > 10L || !is.factor(column))) {
    signal <- if (count > 10L) abort else warn
    signal(
      "column", "`", name, "` is text with ", format_count(count), " values. ", cause, " ", meant
    )
  }
  if (nearly_unique) {
    abort(
      "column", "`", name, "` has ", format_count(count), " different values in ",
      format_count(length(column)), " rows, so it looks like an ID. Leave it out, as in `y ~ . - ",
      name, "`. ", meant
    )
  }
  folded <- tolower(gsub("[[:space:]\u00a0]", "", labels))
  if (anyDuplicated(folded)) {
    warn(
      "column", "`", name, "` has labels that differ only in case or spaces, and count as ",
      "different levels: ", enumerate(labels[folded == folded[[anyDuplicated(folded)]]], "\""), "."
    )
  }
}

#' Warn of a numeric ID that `y ~ .` has swept in
#' @noRd
check_numeric_id <- function(column, name) {
  named <- grepl("(^|[._ ])(id|index|row|rowid|key)$|^\\.\\.\\.1$", tolower(name)) ||
    grepl("[a-z]I[dD]$|^X$", name)
  if (named && length(column) > 10L && all(column == round(column)) && !anyDuplicated(column)) {
    warn(
      "column", "`", name, "` looks like an ID or row number, but `.` has made it an input. Leave ",
      "it out, as in `y ~ . - ", name, "`, or name it in the formula to keep it."
    )
  }
}

check_weights <- function(weights, n) {
  if (is.null(weights)) {
    return(NULL)
  }
  weights <- bare_column(plain_column(weights, "weights"))
  if (!is.numeric(weights) || length(weights) != n) {
    reject("weights", paste("a number for each of the", format_count(n), "rows"), weights)
  }
  bad <- which(weights < 0 | is.infinite(weights))
  if (length(bad) > 0L) {
    abort("argument", "`weights` is negative or infinite in row ", enumerate(bad, ""), ".")
  }
  bad <- which(weights > 0 & weights < .Machine$double.xmin)
  if (length(bad) > 0L) {
    abort("argument", "`weights` is too small to divide by in row ", enumerate(bad, ""), ". Use 0.")
  }
  as.double(weights)
}

#' Refuse a trend whose matrix would be too large, before it or its contrasts are made
#' @param columns Named list: the values of the trend's variables on the `n` rows.
#' @noRd
check_trend_size <- function(terms, columns, n, control) {
  if (length(columns) == 0L) {
    return(invisible())
  }
  labelled <- vapply(columns, is_labels, NA)
  widths <- vapply(columns, function(one) if (is_labels(one)) length(unique(one)) else NCOL(one), 0)
  # In this table, 1 stands for contrasts and 2 for a column for every level.
  coding <- attr(terms, "factors")
  coding <- coding[rowSums(coding) > 0, , drop = FALSE]
  p <- 1 + sum(apply(coding, 2L, function(code) prod((widths - labelled * (code == 1))[code > 0])))
  widest <- names(which.max(widths * labelled))
  remedy <- if (any(labelled)) paste0("`(1 | ", widest, ")` in the formula instead")
  check_memory(
    3 * n * p + 6 * p^2, paste("A trend with", format_count(p), "columns"),
    remedy %||% "fewer columns", control
  )
}
