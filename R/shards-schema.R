# One way to read each column of all the text files. Each file is surveyed for the ways in which its
# fields could be read, and no field is converted until the surveys have been put together.

#' How the formula uses a table's columns
#' @param labels Character: the columns' names.
#' @return A list of the names of those that are `groups`, and of those whose `values` are a term.
#' @noRd
column_roles <- function(labels, recipe) {
  data <- lapply(stats::setNames(nm = labels), function(label) character())
  # A bad formula is reported later, against the real columns.
  parts <- tryCatch(recipe_parts(recipe, data), error = function(error) NULL)
  named <- function(field) unlist(lapply(parts$specials, `[[`, field))
  bare <- names(Filter(is.name, parts$terms))
  groups <- intersect(bare, named("groups"))
  list(groups = groups, values = setdiff(bare, c(groups, named("by"))))
}

#' Survey one file
#' @param text List from `read_fields()`.
#' @return For each column in use, a list from `survey_column()`.
#' @noRd
survey_fields <- function(text) {
  Map(function(fields, name) {
    survey_column(fields, text$style, name %in% text$roles$groups, name %in% text$roles$values)
  }, text$fields[text$used], names(text$fields)[text$used])
}

#' @param group,value Logical: the column's role.
#' @return `NULL` for an empty column. Otherwise a list of its `kind`; the `readings` that are
#'   possible, which are decimal marks or orders of a date's parts; an `example`; and for numbers
#'   whether they are `plain` to R.
#' @noRd
survey_column <- function(fields, style, group, value) {
  if (is.numeric(fields)) {
    return(if (is.double(fields)) list(kind = "double", readings = ".") else list(kind = "integer"))
  }
  values <- present_values(fields)
  if (length(values) == 0L) {
    return(NULL)
  }
  plain <- utils::type.convert(values, as.is = TRUE)
  marks <- possible_marks(values, plain, style)
  if (is.logical(plain)) {
    list(kind = "logical")
  } else if (is.null(marks)) {
    if (!value) list(kind = "text") else survey_dates(values) %||% survey_words(values)
  } else if (group && (anyDuplicated(plain) || any(grepl("^\\d{16}", values)))) {
    list(kind = "text") # as numbers, groups such as 1.1 and 1.10 would be one
  } else {
    list(
      kind = if (is.integer(plain)) "integer" else "double", readings = marks,
      plain = is.numeric(plain), example = if (length(marks) > 1L) values[grep("[.,]", values)[1L]]
    )
  }
}

survey_dates <- function(values) {
  parts <- date_parts(values)
  orders <- if (!is.null(parts) && !anyNA(clock_seconds(parts))) possible_orders(parts)
  if (length(orders) > 0L) {
    kind <- if (any(parts$hour != "")) "time" else "date"
    list(kind = kind, readings = orders, example = values[[1L]])
  }
}

# Text may be a `stray` word, such as "n/a", among many numbers.
survey_words <- function(values) {
  words <- values[!grepl("^[-+]?[.,]?\\d[-+\\d.,eE]*$", values, perl = TRUE)]
  list(kind = "text", stray = if (length(words) %in% 1:3 && length(values) > 20L) words[[1L]])
}

#' Put the files' surveys together
#' @param surveys List from `survey_fields()` for each file, named by its path.
#' @return For each column, a list of its `kind`, and the `reading` of any ambiguous fields.
#' @noRd
settle_schema <- function(surveys) {
  names <- unique(unlist(lapply(surveys, names), use.names = FALSE))
  columns <- lapply(stats::setNames(nm = names), function(name) {
    Filter(Negate(is.null), lapply(surveys, `[[`, name))
  })
  kinds <- lapply(columns, common_kind)
  numbers <- kinds %in% c("integer", "double")
  marks <- shown_readings(do.call(c, unname(columns[numbers])))
  Map(function(found, kind, name) {
    unsure <- Filter(function(one) length(one$readings) > 1L, found)
    if (kind == "text") refuse_stray_word(found, name)
    reading <- if (kind != "text" && length(unsure) > 0L) {
      if (kind == "double") settle_mark(unsure, marks, name) else settle_order(unsure, found, name)
    }
    list(kind = kind, reading = reading)
  }, columns, kinds, names)
}

# The narrowest kind that holds every file's values.
common_kind <- function(found) {
  kinds <- vapply(found, `[[`, "", "kind")
  holds <- list(
    logical = "logical", integer = "integer", double = c("integer", "double"), date = "date",
    time = c("date", "time")
  )
  c(names(Filter(function(held) all(kinds %in% held), holds)), "text")[[1L]]
}

shown_readings <- function(found) {
  readings <- lapply(found, `[[`, "readings")
  unique(unlist(readings[lengths(readings) == 1L], use.names = FALSE))
}

settle_mark <- function(unsure, shown, name) {
  if (length(shown) == 1L) {
    return(shown)
  }
  doubt <- function(one) {
    paste0(
      "`", name, "` has values such as \"", one$example, "\", whose mark could be for decimals or ",
      "for thousands. Give `gp_shards()` the decimal mark as `dec`."
    )
  }
  refused <- Filter(function(one) !one$plain || length(shown) > 0L, unsure)
  if (length(refused) > 0L) in_shard(names(refused)[[1L]], abort("data", doubt(refused[[1L]])))
  warn("column", doubt(unsure[[1L]]), " It is taken to be a point.")
  "."
}

settle_order <- function(unsure, found, name) {
  shown <- setdiff(shown_readings(found), "ymd")
  if (length(shown) != 1L) {
    in_shard(names(unsure)[[1L]], abort(
      "data", "`", name, "` has dates such as \"", unsure[[1L]]$example, "\", in which either the ",
      "day or the month could come first. Give their format in the formula, as in `as.Date(", name,
      ", \"%d/%m/%Y\")`."
    ))
  }
  shown
}

# A word among numbers is an error only if no file shows that the column really holds labels.
refuse_stray_word <- function(found, name) {
  texts <- Filter(function(one) !one$kind %in% c("integer", "double"), found)
  if (all(lengths(lapply(texts, `[[`, "stray")) > 0L)) {
    in_shard(names(texts)[[1L]], abort(
      "column", "`", name, "` has \"", texts[[1L]]$stray, "\" among its numbers. A missing value ",
      "must be empty or NA. If the values really are categories, write `factor(", name, ")`."
    ))
  }
}

#' Convert a column's fields as the schema says
#' @param type An element of the schema, or `NULL` for a column that is not in use.
#' @noRd
convert_column <- function(fields, type, style) {
  kind <- type$kind %||% "text"
  if (kind %in% c("date", "time")) {
    return(read_dates(fields, type$reading, kind == "time"))
  }
  if (kind == "text") {
    return(if (is.character(fields)) replace(fields, fields == "NA", NA) else fields)
  }
  column <- if (is.character(fields)) read_numbers(fields, style, type$reading) else fields
  if (kind == "double" && !is.character(column)) as.double(column) else column
}
