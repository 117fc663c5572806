# Dates and times that `fread()` leaves as text. A year has four digits, and a month's name is
# English in any locale.

# As is usual, 1.2.2024 has the day first.
day_formats <- c(
  "%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%m-%Y", "%m-%d-%Y",
  "%d %b %Y", "%d-%b-%Y", "%d/%b/%Y", "%b %d, %Y", "%b %d %Y", "%a, %d %b %Y", "%a, %b %d, %Y"
)

clock_formats <- c(
  "", " %H:%M:%OS", " %H:%M", " %I:%M:%OS %p", " %I:%M %p", "T%H:%M", " %H:%M:%OS%z", "T%H:%M:%OS%z"
)

#' Text as times in UTC, or `NA` where it does not follow a `format` to its end
#' @noRd
parse_times <- function(text, format) {
  times <- withr::with_locale(c(LC_TIME = "C"), {
    strptime(sprintf("%s|", text), paste0(format, "|"), "UTC")
  })
  replace(as.POSIXct(times), which(times$year + 1900L < 1000L), NA)
}

#' The formats that all of some values follow, named by the order of the year, month and day
#' @noRd
date_formats <- function(values) {
  formats <- c(outer(day_formats, clock_formats, paste0))
  formats <- formats[!is.na(parse_times(values[[1L]], formats))]
  formats <- Filter(function(format) !anyNA(parse_times(values, format)), formats)
  orders <- chartr("Yb", "ym", gsub("[^Ymdb]", "", formats))
  stats::setNames(formats, orders)
}

#' Read text as times in UTC
#' @param order String or `NULL`: the order, for fields that could have either.
#' @noRd
read_times <- function(text, order) {
  values <- present_values(text)
  formats <- if (length(values) > 0L) date_formats(values) else day_formats
  if (length(formats) == 0L) abort("data", "\"", values[[1L]], "\" is not in a known form of date.")
  parse_times(values, formats[[c(which(names(formats) %in% order), 1L)[[1L]]]])[match(text, values)]
}

present_values <- function(text) setdiff(text, c("", NA))
