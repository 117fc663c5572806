# A level is the same whether it comes as a number, a date, a time or text.

#' A column as labels that depend on neither R's options nor the other rows
#'
#' The terms of saved fits call this by name, so its name and its spellings must stay.
#' @return An unordered factor, or text.
#' @noRd
as_labels <- function(column) {
  if (is.factor(column)) `class<-`(column, "factor") else label_text(column, "UTC")
}

#' The term that reads another as labels, named as a user would write it
#' @noRd
labels_term <- function(term) {
  stats::setNames(list(as.call(list(labels_reader, term))), deparse1(call("factor", term)))
}

labels_reader <- call(":::", as.name("leangp"), as.name("as_labels"))

as_written <- function(term) {
  if (is.call(term) && identical(term[[1L]], labels_reader)) call("factor", term[[2L]]) else term
}

#' @param zone String: the time zone in which times are written. `NULL` is their own.
#' @noRd
label_text <- function(column, zone = NULL) {
  column <- bare_column(plain_column(column, "group"))
  values <- column[!duplicated(column) & !is.na(column)]
  text <- switch(column_kind(values),
    Date = format(values, "%Y-%m-%d"),
    POSIXct = time_text(values, zone %||% attr(values, "tzone")[1L] %||% ""),
    numeric = ,
    difftime = number_text(as.double(values)),
    as.character(values)
  )
  text[match(unclass(column), unclass(values))]
}

# Whole numbers keep all their digits, since long identifiers differ in the last.
number_text <- function(values) {
  whole <- values == round(values) & abs(values) < 1e18
  sprintf(c("%.15g", "%.0f")[whole + 1L], values + 0)
}

time_text <- function(times, zone) {
  micro <- round(as.double(times) * 1e6)
  seconds <- format(.POSIXct(micro %/% 1e6, zone), "%Y-%m-%d %H:%M:%S")
  paste0(seconds, sub("[.]?0*$", "", sprintf(".%06.0f", micro %% 1e6)))
}

# Only as R itself writes them: "007" and "1.10" are text.
number_spelling <- "^-?(0|[1-9][0-9]*)([.,][0-9]*[1-9])?(e[-+][0-9]{2,3})?$"
time_spelling <- "^[0-9]{4}-[0-9]{2}-[0-9]{2}( [0-9]{2}:[0-9]{2}:[0-9]{2}([.][0-9]+)?)?$"

#' One spelling for the ways in which R may write a number or a time
#' @noRd
plain_spelling <- function(text) {
  numbers <- grepl(number_spelling, text) & grepl("[.,e]", text)
  text[numbers] <- number_text(as.double(chartr(",", ".", text[numbers])))
  times <- grepl(time_spelling, text)
  replace(text, times, sub(" 00:00:00$", "", text[times]))
}

#' Whether a column of another kind could hold these levels
#' @noRd
could_spell <- function(kind, levels) {
  spelling <- switch(kind,
    numeric = number_spelling,
    logical = "^(TRUE|FALSE)$",
    Date = ,
    POSIXct = time_spelling
  )
  !is.null(spelling) && any(grepl(spelling, levels))
}

#' Give such a variable the kind that it had in training, if every value has a meaning there
#' @param type List from `column_type()`.
#' @noRd
restore_kind <- function(column, type) {
  kind <- column_kind(column)
  if (kind %in% c("other", "matrix", "difftime") || measure_of(column) != "") {
    return(column)
  }
  if (kind != type$kind) {
    truths <- all(c(kind, type$kind) %in% c("numeric", "logical"))
    text <- if (truths) as.double(column) else plain_spelling(trimws(label_text(column)))
    read <- read_as(text, type)
    if (!is.null(read) && all(is.na(read) == is.na(text))) column <- read
  }
  # paste() writes an integer and the equal double differently.
  if (is.numeric(column) && !is.object(column) && !is.null(type$storage)) {
    stored <- suppressWarnings(as.vector(column, type$storage))
    if (identical(as.double(stored), as.double(column))) column <- stored
  }
  column
}

read_as <- function(text, type) {
  times <- function(zone) {
    whole <- ifelse(grepl(time_spelling, text), sub("^(.{10})$", "\\1 00:00:00", text), NA)
    as.POSIXct(as.character(whole), zone, format = "%Y-%m-%d %H:%M:%OS")
  }
  switch(type$kind,
    numeric = suppressWarnings(as.double(text)),
    logical = as.logical(replace(text, !text %in% c(0, 1, "TRUE", "FALSE"), NA)),
    Date = as.Date(times("UTC")) + ifelse(nchar(text) == 10L, 0, NA),
    POSIXct = times(zone_of(type)[1L] %||% "")
  )
}

#' The time zone in which training's times were read
#' @noRd
zone_of <- function(type) type[["session_zone"]] %||% type[["zone"]]

# Times with no zone of their own are in the session's, which a later session may not share.
session_zone <- function(column) {
  if (!isTRUE(nzchar(attr(column, "tzone")[1L]))) {
    zone <- Sys.getenv("TZ")
    if (!nzchar(zone)) zone <- suppressWarnings(Sys.timezone())
    if (!is.na(zone)) zone
  }
}

#' The options by which calls such as `cut()` and `paste()` spell their labels
#' @noRd
spelling_options <- function() options("scipen", "OutDec", "digits", "digits.secs")
