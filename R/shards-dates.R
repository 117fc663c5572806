# Dates and times in text. The year has four digits, and a month's name is English in any locale.

date_pattern <- paste0(
  "^(?:[A-Za-z]{3,9}, )?(\\d+|[A-Za-z]+)(?:st|nd|rd|th)?([-/., ]+)(\\d+|[A-Za-z]+)(?:st|nd|rd|th)?",
  "[-/., ]+(\\d+)(?:(?:,? +|T)(\\d\\d?):(\\d\\d)(?::(\\d\\d(?:[.,]\\d+)?))? ?([AaPp][Mm])? ?",
  "(?:Z|UTC|GMT|([-+]\\d\\d):?(\\d\\d)?)?)?$"
)

#' Split dates into their parts
#' @param values Character, with no missing values.
#' @return A named list of character vectors, or `NULL` if any value is not spelt as a date.
#' @noRd
date_parts <- function(values) {
  if (!all_match(date_pattern, values)) {
    return(NULL)
  }
  found <- regexpr(date_pattern, values, perl = TRUE)
  starts <- attr(found, "capture.start")
  ends <- starts + attr(found, "capture.length") - 1L
  names <- c(
    "first", "mark", "second", "third", "hour", "minute", "seconds", "half", "zone_hour",
    "zone_minute"
  )
  stats::setNames(lapply(seq_along(names), function(k) {
    substring(values, starts[, k], ends[, k])
  }), names)
}

#' The days that the parts give in one `order`, such as `"dmy"`, with `NA` where they give none
#' @noRd
date_days <- function(order, parts) {
  own <- stats::setNames(parts[c("first", "second", "third")], strsplit(order, "")[[1L]])
  named <- (match(tolower(own$m), tolower(c(month.abb, month.name))) - 1L) %% 12L + 1L
  text <- paste(own$y, ifelse(is.na(named), own$m, named), own$d, sep = "-")
  valid <- grepl("^\\d{4}-\\d\\d?-\\d\\d?$", text)
  # Those who write 1.2.2024 put the day first.
  if (order == "mdy") valid <- valid & (!is.na(named) | parts$mark != ".")
  as.Date(replace(text, !valid, NA), "%Y-%m-%d")
}

#' The orders of year, month and day in which all the parts are dates
#' @noRd
possible_orders <- function(parts) {
  Filter(function(order) !anyNA(date_days(order, parts)), c("ymd", "dmy", "mdy"))
}

#' Seconds from midnight in UTC, with `NA` for an impossible time
#' @noRd
clock_seconds <- function(parts) {
  number <- function(text) as.double(chartr(",", ".", replace(text, text == "", "0")))
  hour <- number(parts$hour)
  half <- tolower(parts$half)
  valid <- hour <= ifelse(half == "", 24, 12) & number(parts$minute) < 60 &
    number(parts$seconds) < 61
  hour <- ifelse(half == "", hour, hour %% 12 + 12 * (half == "pm"))
  ahead <- 60 * number(parts$zone_hour) +
    ifelse(startsWith(parts$zone_hour, "-"), -1, 1) * number(parts$zone_minute)
  replace(60 * (60 * hour + number(parts$minute) - ahead) + number(parts$seconds), !valid, NA)
}

#' Read fields as dates, or if `timed` as times in UTC
#' @param order String or `NULL`: the order, for fields that could have either.
#' @noRd
read_dates <- function(text, order, timed) {
  values <- present_values(text)
  parts <- date_parts(values)
  orders <- if (!is.null(parts)) possible_orders(parts)
  if (length(orders) == 0L) {
    return(text)
  }
  days <- date_days(if (length(orders) == 1L) orders else order %||% orders[[1L]], parts)
  dates <- if (timed) .POSIXct(86400 * as.double(days) + clock_seconds(parts), "UTC") else days
  dates[match(text, values)]
}

present_values <- function(text) setdiff(text, c("", "NA"))
