# Which input is time, and its calendar.

#' The only date or time that is bare or has a plain `s()`, or else the only bare number
#' @return Integer: its column, or `NULL`.
#' @noRd
time_input <- function(blueprint) {
  kinds <- vapply(input_types(blueprint), `[[`, "", "kind")
  numbers <- free_numbers(blueprint)
  times <- Filter(function(k) {
    k %in% numbers || !is.null(plain_smooth(blueprint$specials, blueprint$inputs[[k]]))
  }, which(kinds %in% c("Date", "POSIXct")))
  if (length(times) != 1L) times <- numbers
  if (length(times) == 1L && !kinds[[times]] %in% c("logical", "ordered")) unname(times)
}

# The `s()` term of just this input, if the user has left its kernel to the package.
plain_smooth <- function(specials, input) {
  Find(function(special) {
    identical(unname(special$inputs), input) && length(c(special$groups, special$by)) == 0L &&
      is.null(special$kernel)
  }, specials)
}

#' A day, a week and a year in the units of the time input, if that is a date or a time
#' @noRd
calendar_periods <- function(blueprint) {
  time <- time_input(blueprint)
  kind <- if (!is.null(time)) input_types(blueprint)[[time]]$kind
  days <- c(1, 7, 365.2425)
  if (identical(kind, "Date")) days else if (identical(kind, "POSIXct")) 86400 * days
}

is_dated <- function(scales) !is.null(scales$calendar)

#' The usual `step` between some sorted, distinct times, and whether they are `regular` multiples of
#' it
#' @noRd
time_spacing <- function(times) {
  step <- stats::median(diff(times))
  counts <- round(diff(times) / step)
  regular <- isTRUE(all(counts > 0 & abs(diff(times) / step - counts) < 0.15))
  if (regular) step <- diff(range(times)) / sum(counts) # months differ in length
  list(step = step, regular = regular)
}

#' Whether the only input is evenly spaced time. A numeric input with repeated values is taken for a
#' designed experiment instead.
#' @param columns List from `frame_columns()`.
#' @param count Number: how many rows `x` stands for.
#' @noRd
is_series <- function(columns, x, count = nrow(x)) {
  if (!identical(which(columns$bare), columns$time) || length(columns$specials) > 0L) {
    return(FALSE)
  }
  times <- sort(unique(x[, columns$time]))
  distinct <- is_dated(columns) || length(times) == count
  length(times) >= 8L && distinct && time_spacing(times)$regular
}

#' The time input's `column` and `zone`, if that zone's clocks change within a year of its values
#' @noRd
plan_clock <- function(blueprint, x) {
  time <- time_input(blueprint)
  type <- if (!is.null(time)) input_types(blueprint)[[time]]
  zone <- if (identical(type$kind, "POSIXct")) zone_of(type)[1L]
  if (!isTRUE(nzchar(zone))) {
    return(NULL)
  }
  around <- outer(range(x[, time]), 30 * 86400 * (-12:12), `+`)
  if (length(unique(clock_offset(around, zone))) > 1L) list(column = time, zone = zone)
}

#' By how many seconds a zone's clocks are ahead of UTC at some times
#' @noRd
clock_offset <- function(times, zone) {
  whole <- floor(as.double(times))
  local <- as.POSIXlt(.POSIXct(whole, zone))
  of_day <- 3600 * local$hour + 60 * local$min + local$sec
  offset <- 86400 * as.double(as.Date(local)) + of_day - whole
  replace(offset, is.na(offset), 0)
}
