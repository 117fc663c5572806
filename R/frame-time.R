# Which input is time, and its calendar.

#' The only date or time that is bare or in a plain `s()`, or else the only bare number
#' @return Integer: its column, or `NULL`.
#' @noRd
time_input <- function(blueprint) {
  kinds <- input_kinds(blueprint)
  times <- Filter(function(k) kinds[[k]] %in% c("Date", "POSIXct"), timelike_inputs(blueprint))
  if (length(times) != 1L) times <- free_numbers(blueprint)
  if (length(times) == 1L && !kinds[[times]] %in% c("logical", "ordered")) unname(times)
}

input_kinds <- function(blueprint) vapply(input_types(blueprint), `[[`, "", "kind")

timelike_inputs <- function(blueprint) {
  smoothed <- unlist(lapply(blueprint$specials, smoothed_input, blueprint))
  numbers <- which(!blueprint$categorical & blueprint$inputs %in% smoothed)
  sort(union(free_numbers(blueprint), numbers))
}

#' The one input of an `s()` term with the package's own kernel and no numeric `by`, or `NULL`
#' @param columns A blueprint or scales.
#' @noRd
smoothed_input <- function(special, columns) {
  plain <- length(special$inputs) == 1L && is.null(special$groups) && is.null(special$kernel)
  if (plain && all(special$by %in% columns$inputs[columns$categorical])) unname(special$inputs)
}

#' The only numeric input that counts off the rows as time would, unless there is a date
#' @noRd
counting_input <- function(blueprint, x) {
  kinds <- input_kinds(blueprint)
  candidates <- timelike_inputs(blueprint)
  if (!any(kinds[candidates] %in% c("Date", "POSIXct"))) {
    found <- Filter(function(k) kinds[[k]] != "ordered" && counts_off(x[, k]), candidates)
    if (length(found) == 1L) unname(found)
  }
}

# Whether there are many evenly spaced values, with few gaps and about as many rows at each.
counts_off <- function(values, fewest = 24L) {
  least <- min(values)
  first <- sort(unique(values[values <= least + (max(values) - least) * 100 / length(values)]))
  if (length(first) > 8L && !time_spacing(first)$regular) {
    return(FALSE)
  }
  times <- sort(unique(values))
  spacing <- if (length(times) >= fewest) time_spacing(times)
  counts <- if (isTRUE(spacing$regular)) tabulate(match(values, times))
  !is.null(counts) && max(counts) <= 1.5 * stats::median(counts) &&
    length(times) > 0.6 * diff(range(times)) / spacing$step
}

#' The periods that a series has declared, or a day, a week and a year in the units of a date or
#' time
#' @noRd
calendar_periods <- function(blueprint, time) {
  day <- if (!is.null(time)) day_length(input_kinds(blueprint)[[time]])
  blueprint[["periods"]] %||% if (!is.null(day)) day * c(1, 7, 365.2425)
}

day_length <- function(kind) switch(kind, Date = 1, POSIXct = 86400)

is_alone <- function(scales) sum(scales$kind == "input") == 1L

is_dated <- function(scales) !is.null(scales$calendar)

is_one_ts <- function(x) inherits(x, c("ts", "zoo")) && NCOL(x) == 1L

#' A `ts` or `zoo` series as its values `y`, a data frame `x` of its `time`, and its `periods`
#' @noRd
unpack_series <- function(series) {
  time <- stats::time(series)
  if (!inherits(time, c("Date", "POSIXct"))) time <- as.double(time)
  periods <- if (is.numeric(time)) unique(c(1, attr(series, "msts") / stats::frequency(series)))
  list(x = data.frame(time = time), y = as.vector(take_rows(series, TRUE)), periods = periods)
}

#' The usual `step` between some sorted, distinct times, and whether they are `regular` multiples of
#' it
#' @noRd
time_spacing <- function(times) {
  gaps <- diff(times)
  step <- stats::median(gaps[spaced_rows(length(gaps), 2000L)])
  counts <- round(gaps / step)
  regular <- isTRUE(all(counts > 0 & abs(gaps / step - counts) < 0.15))
  if (regular) step <- sum(gaps) / sum(counts) # months differ in length
  list(step = step, regular = regular)
}

#' Whether the only input is evenly spaced time. A numeric input with repeated values is taken for a
#' designed experiment instead.
#' @param columns List from `frame_columns()`.
#' @noRd
is_series <- function(columns, x) {
  if (is.null(columns$time) || !is_alone(columns)) {
    return(FALSE)
  }
  times <- sort(unique(x[, columns$time]))
  distinct <- is_dated(columns) || length(times) == nrow(x)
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
