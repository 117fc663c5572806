# One type for each column of all the text files. Each file is surveyed, and then read again with
# the types that hold every file's values.

#' How the formula uses a table's columns
#' @param labels Character: the columns' names.
#' @return A list of the names of those that serve only as `labels`, and of those whose `values` are
#'   a term.
#' @noRd
column_roles <- function(labels, recipe) {
  data <- lapply(stats::setNames(nm = labels), function(label) character())
  # A bad formula is reported later, against the real columns.
  parts <- tryCatch(recipe_parts(recipe, data), error = function(error) NULL)
  named <- function(field) unlist(lapply(parts$specials, `[[`, field))
  bare <- names(Filter(is.name, parts$terms))
  groups <- setdiff(intersect(bare, named("groups")), c(parts$bare, parts$trend, named("inputs")))
  makers <- c("factor", "as.factor", "ordered", "as.character")
  made <- Filter(function(term) called(term) %in% makers && is.name(term[[2L]]), parts$terms)
  made <- vapply(made, function(term) as.character(term[[2L]]), "")
  values <- setdiff(bare, c(groups, named("by")))
  list(labels = setdiff(c(groups, made), values), values = values)
}

#' Survey one file
#' @param text List from `read_fields()`.
#' @return For each column in use, a list from `survey_column()`; and the file's `doubts`,
#'   `marks` and `dec` as attributes.
#' @noRd
survey_fields <- function(text) {
  found <- Map(function(fields, name) {
    survey_column(fields, name %in% text$roles$labels, name %in% text$roles$values)
  }, text$fields, names(text$fields))
  structure(found, doubts = text$doubts, marks = text$marks, dec = text$dec)
}

#' @param label,value Logical: the column's role.
#' @return `NULL` for an empty column. Otherwise a list of its `kind`; for labels, all of those; for
#'   dates, the orders of their parts that are possible `readings`; and for text that was perhaps
#'   meant as something else, the `cause` for thinking so.
#' @noRd
survey_column <- function(fields, label, value) {
  values <- if (is.character(fields)) present_values(fields) else fields[!is.na(fields)]
  if (length(values) == 0L) {
    return(NULL)
  }
  if (!is.character(values)) {
    timed <- if (inherits(values, "POSIXct")) "time" else "date"
    return(list(kind = if (!is.object(values)) typeof(values) else if (value) timed else "text"))
  }
  if (!all(validUTF8(values))) refuse_encoding()
  formats <- if (value) date_formats(values)
  if (length(formats) > 0L) {
    kind <- if (formats[[1L]] %in% day_formats) "date" else "time"
    return(list(kind = kind, readings = unique(names(formats)), example = values[[1L]]))
  }
  list(kind = "text", labels = if (label) values, cause = if (value) misread_cause(values))
}

# Text that is mostly numbers or dates would otherwise be fitted as categories.
misread_cause <- function(values) {
  months <- paste(month.abb, collapse = "|")
  date <- paste0("^\\d{1,4}([-/.])\\d{1,2}\\1\\d|\\d.(", months, ").*\\d|^(", months, ")\\S* \\d")
  dated <- grepl(date, values, ignore.case = TRUE, perl = TRUE)
  if (mean(dated) > 0.6) {
    return(paste0(
      "dates that do not all follow one known form with a full year, such as \"",
      c(values[!dated], values)[[1L]], "\". Give their format in the formula, as in ",
      "`as.Date(day, \"%d/%m/%y\")`"
    ))
  }
  figures <- grepl("^[-+(\u2212]?[.,]?\\d[-+\\d.,eE)'\u2019 \u00a0\u202f]*$", values, perl = TRUE)
  odd <- values[is.na(suppressWarnings(as.double(values)))]
  if (length(odd) > 0L && mean(figures) > 0.6) {
    paste0(
      "\"", c(values[!figures], odd)[[1L]], "\" among its numbers. A missing value must be empty ",
      "or NA. Give `gp_shards()` a decimal comma as `dec`, or for other spellings a `read` function"
    )
  }
}

#' Put the files' surveys together
#' @param surveys List from `survey_fields()` for each file, named by its path.
#' @return For each column, a list of its `kind`, its `dec`, and any ambiguous dates' `reading`.
#' @noRd
settle_schema <- function(surveys) {
  doubts <- Filter(length, lapply(surveys, attr, "doubts"))
  for (file in utils::head(names(doubts), 3L)) warn("column", "In `", file, "`: ", doubts[[file]])
  settle_marks(lapply(surveys, attr, "marks"))
  dec <- if ("," %in% unlist(lapply(surveys, attr, "dec"))) "," else "."
  names <- unique(unlist(lapply(surveys, names), use.names = FALSE))
  lapply(stats::setNames(nm = names), function(name) {
    found <- Filter(Negate(is.null), lapply(surveys, `[[`, name))
    kind <- label_kind(unique(unlist(lapply(found, `[[`, "labels"))), dec) %||% common_kind(found)
    unsure <- Filter(function(one) length(one$readings) > 1L, found)
    if (kind == "text") refuse_misread(found, name)
    reading <- if (kind != "text" && length(unsure) > 0L) settle_order(unsure, found, name)
    list(kind = kind, reading = reading, dec = dec)
  })
}

# One file in which a mark is surely for decimals settles it for all.
settle_marks <- function(marks) {
  for (mark in c("comma", "point")) {
    found <- unlist(lapply(marks, `[[`, mark))
    if (length(found) == 0L || !all(nzchar(found))) next
    doubt <- paste0(
      "numbers such as \"", found[[1L]], "\", whose ", mark, " could be for decimals or for ",
      "thousands. Give `gp_shards()` the decimal mark as `dec`."
    )
    if (mark == "comma") in_shard(names(found)[[1L]], abort("data", "It has ", doubt))
    warn("column", "`", names(found)[[1L]], "` has ", doubt, " It is taken to be for decimals.")
  }
}

# Labels are numbers, and sort as numbers, only if that keeps them all apart. 1.1 and 1.10 are text.
label_kind <- function(labels, dec) {
  labels <- as.character(labels)
  numbers <- utils::type.convert(labels, as.is = TRUE, dec = dec, numerals = "no.loss")
  if (is.numeric(numbers) && !anyDuplicated(numbers) && all(abs(numbers) < 1e15)) typeof(numbers)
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

settle_order <- function(unsure, found, name) {
  readings <- lapply(found, `[[`, "readings")
  shown <- setdiff(unlist(readings[lengths(readings) == 1L]), "ymd")
  if (length(shown) != 1L) {
    in_shard(names(unsure)[[1L]], abort(
      "data", "`", name, "` has dates such as \"", unsure[[1L]]$example, "\", in which either the ",
      "day or the month could come first. Give their format in the formula, as in `as.Date(", name,
      ", \"%d/%m/%Y\")`."
    ))
  }
  shown
}

# It is an error only if no file shows that the column really holds categories.
refuse_misread <- function(found, name) {
  texts <- Filter(function(one) one$kind == "text", found)
  if (length(texts) > 0L && all(lengths(lapply(texts, `[[`, "cause")) > 0L)) {
    in_shard(names(texts)[[1L]], abort(
      "column", "`", name, "` has ", texts[[1L]]$cause, ". If the values are categories, write ",
      "`factor(", name, ")`."
    ))
  }
}

#' Convert a column's fields as the schema says
#' @param type An element of the schema, or `NULL` for a column that is not in it.
#' @noRd
convert_column <- function(fields, type) {
  kind <- type$kind %||% "text"
  if (kind %in% c("date", "time")) {
    if (is.character(fields)) fields <- read_times(fields, type$reading)
    seconds <- as.double(fields) * if (inherits(fields, "Date")) 86400 else 1
    return(if (kind == "date") .Date(seconds / 86400) else .POSIXct(seconds, "UTC"))
  }
  if (kind == "text") {
    return(fields)
  }
  if (is.character(fields)) {
    fields <- utils::type.convert(fields, as.is = TRUE, dec = type[["dec"]] %||% ".")
  }
  if (kind == "double" && !is.character(fields)) as.double(fields) else fields
}

refuse_encoding <- function(encoding = NULL) {
  abort(
    "data", "It is not text in ", encoding %||% "UTF-8", ". Give `gp_shards()` its `encoding`, ",
    "such as \"CP1252\" or \"UTF-16\", or for another format a `read` function."
  )
}
