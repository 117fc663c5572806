# A clock says how a series' times go on. It counts calendar months, the local clock's time, or
# elapsed time, and skips any part of the week or the year in which the series is never observed.

#' Read the clock of some times
#' @param times Dates, date-times or numbers, which are distinct and sorted.
#' @return A list: `place()`, which counts times from 1 at the first; `after()`, which gives the `h`
#'   times that follow a place; and the `start` and `step` of a `ts`, which are in years if it is
#'   `monthly`.
#' @noRd
read_clock <- function(times) {
  if (length(times) < 2L) abort("unsupported", "One time shows no step. Use `predict()`.")
  # Mondays, Wednesdays and Fridays are some of the days, though no two are a day apart.
  for (fraction in 1:3) {
    step_of <- function(scale) even_step(scale$count(times), fraction)
    scale <- Find(function(scale) !is.null(step_of(scale)), clock_scales(times))
    if (!is.null(scale)) break
  }
  if (is.null(scale)) refuse_step(times)
  counts <- scale$count(times)
  step <- step_of(scale)
  tick <- function(times) round((scale$count(times) - counts[[1L]]) / step)
  time_at <- function(ticks) scale$time(counts[[1L]] + ticks * step)
  ticks <- tick(times)
  is_open <- open_times(times, time_at(seq(0, max(ticks))), ticks, step, scale)
  share <- attr(is_open, "share")
  sparse <- length(ticks) < share * max(ticks) / 2 && stats::median(diff(ticks)) > 1
  if (sparse || (fraction > 1 && share == 1)) refuse_step(times)
  open_ticks <- function(last) which(is_open(time_at(seq(0, last)))) - 1
  list(
    place = function(times) findInterval(tick(times), open_ticks(max(tick(times), 0))),
    after = function(place, h) {
      time_at(open_ticks(ceiling((place + h) / share + attr(is_open, "ticks")))[place + seq_len(h)])
    },
    start = counts[[1L]] / scale$unit, step = step / share / scale$unit, monthly = scale$unit == 12
  )
}

#' The least gap between some counts, or a whole `fraction` of it, if all are multiples of that
#' @noRd
even_step <- function(counts, fraction = 1) {
  gaps <- diff(counts)
  ticks <- cumsum(round(gaps / min(gaps) * fraction))
  step <- diff(range(counts)) / max(ticks)
  # Decimal years may have been rounded.
  even <- all(abs(counts[-1L] - counts[[1L]] - ticks * step) < 0.02 * step)
  if (isTRUE(min(gaps) > 0 && max(ticks) < 1e7 && even)) step
}

refuse_step <- function(times) {
  gaps <- diff(times)
  short <- which.min(gaps)
  abort(
    "unsupported", "The times have no one step: the usual gap is ", format(stats::median(gaps)),
    ", but ", format(times[[short]]), " and ", format(times[[short + 1L]]), " are ",
    format(gaps[[short]]), " apart, and the longest gap is ", format(max(gaps)),
    ". Give the future times in `newdata`, or use `predict()`."
  )
}

#' The ways in which some times might be counted, the likeliest first
#' @return Lists of the functions `count()` and `time()`, which are inverses; the count in a `unit`
#'   of a `ts`; and for a calendar the count in its `period`, and the function `phase()` of times.
#' @noRd
clock_scales <- function(times) {
  first <- times[1L]
  elapsed <- list(count = as.double, unit = 1, time = function(count) {
    first + (count - as.double(first))
  })
  if (!inherits(times, c("Date", "POSIXct"))) {
    return(list(elapsed))
  }
  zone <- attr(times, "tzone")[1L] %||% ""
  dates <- inherits(times, "Date")
  local <- function(times) as.double(times) + if (dates) 0 else clock_offset(times, zone)
  week <- if (dates) 7 else 7 * 86400
  elapsed[c("period", "phase")] <- list(week, function(times) local(times) %% week)
  by_wall <- revise(elapsed, count = local, time = function(count) {
    as.POSIXct(format(.POSIXct(round(count), "UTC"), "%F %T"), zone, format = "%F %T")
  })
  # Days are those of the local calendar, and hours elapse whatever the clocks do.
  daily <- !dates && min(diff(as.double(times))) > 22 * 3600
  c(month_scale(times, dates), if (daily) list(by_wall), list(elapsed), if (!dates) list(by_wall))
}

# Times on one day of each month, or on the last day of a month that is too short for it.
month_scale <- function(times, dates) {
  if (min(diff(as.double(times))) < 27 * if (dates) 1 else 86400) {
    return(NULL)
  }
  count <- function(times) 12 * (1900 + as.POSIXlt(times)$year) + as.POSIXlt(times)$mon
  first <- function(counts) as.Date(ISOdate(counts %/% 12, counts %% 12 + 1, 1))
  days <- function(counts) as.double(first(counts + 1) - first(counts))
  seen <- as.POSIXlt(times)$mday
  day <- if (all(seen == days(count(times)))) 31 else max(seen)
  time <- function(counts) {
    found <- first(round(counts)) + pmin(day, days(round(counts))) - 1
    zone <- attr(times, "tzone")[1L] %||% ""
    if (dates) found else as.POSIXct(paste(found, format(times[[1L]], "%T")), zone)
  }
  if (isTRUE(all(abs(as.double(time(count(times))) - as.double(times)) < 1))) {
    phase <- function(times) count(times) %% 12
    list(list(count = count, time = time, unit = 12, period = 12, phase = phase))
  }
}

#' A function of times, which says whether a series could be observed at them
#'
#' A part of the week or the year is closed if it is never observed, and chance is unlikely to have
#' done that. One missing weekend is enough to show working days.
#' @param all The times at every tick from the first to the last.
#' @return That function, with the `share` of the ticks that are open, and the `ticks` in a period.
#' @noRd
open_times <- function(times, all, ticks, step, scale) {
  always <- structure(function(times) rep(TRUE, length(times)), share = 1, ticks = 0)
  count <- scale$period / step
  if (length(all) == length(ticks) || !isTRUE(count > 1.5 && abs(count - round(count)) < 1e-6)) {
    return(always)
  }
  phase <- function(times) round(scale$phase(times) / step * 4) %% (4 * round(count))
  seen <- unique(phase(times))
  open <- phase(all) %in% seen
  missing <- (sum(open) - length(ticks) + 0.5) / sum(open)
  weekends <- scale$unit == 1 && identical(!open, as.POSIXlt(all)$wday %in% c(0L, 6L))
  if (all(open) || !(weekends || count * missing^sum(!open) < 1e-3 && length(all) >= 2 * count)) {
    return(always)
  }
  structure(function(times) phase(times) %in% seen, share = length(seen) / count, ticks = 2 * count)
}
