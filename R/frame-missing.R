# With `na.pass`, a missing numeric value becomes its column's median, and a further input
# `is.na(x)` flags it. The kernel can thus learn how far such rows lie from the rest, and that they
# differ. A missing label is a level.

#' The inputs whose missing values are to stay
#' @noRd
passable_inputs <- function(parts, columns, na_action) {
  na_action <- na_action %||% getOption("na.action")
  if (identical(na_action, stats::na.pass) || identical(na_action, "na.pass")) {
    single <- Filter(function(column) NCOL(column) == 1L, columns[parts$inputs])
    groups <- unlist(lapply(parts$specials, `[[`, "groups"))
    setdiff(names(single), c(parts$trend, groups, parts$stacked))
  }
}

#' @return A list of the `inputs` that need a flag, and the flags' `terms` and `columns`.
#' @noRd
missing_flags <- function(terms, columns) {
  gaps <- Filter(function(column) anyNA(column) && column_kind(column) != "factor", columns)
  labels <- sprintf("is.na(%s)", names(gaps))
  new <- !labels %in% names(terms)
  flags <- lapply(terms[names(gaps)], function(term) call("is.na", term))
  list(
    inputs = names(gaps), terms = stats::setNames(flags, labels)[new],
    columns = stats::setNames(lapply(gaps, is.na), labels)[new]
  )
}

#' Give each of these columns' types the `fill` that `encode_column()` puts for a missing value
#' @noRd
with_fills <- function(blueprint, columns, flagged) {
  for (label in names(columns)) {
    type <- blueprint$types[[label]]
    if (type$kind == "factor") {
      type$levels <- union(type$levels, NA)
      type$fill <- which(is.na(type$levels))
    } else {
      codes <- sort(encode_column(columns[[label]], type, label))
      type$fill <- codes[[ceiling(length(codes) / 2)]]
    }
    blueprint$types[[label]] <- type
  }
  if (length(flagged) > 0L) blueprint$flagged <- flagged
  blueprint
}

is_passable <- function(blueprint, labels) {
  !vapply(blueprint$types[labels], function(type) is.null(type$fill), NA)
}
