# Finding cycles. Each harmonic of a period is set against the periodogram at nearby frequencies, so
# that autocorrelated noise is not taken for a cycle. The likelihood then decides any doubtful
# cycle.

#' Read a model's rows as a series
#' @return A list: the `step` between times; whether they are `regular`, and `distinct`; the
#'   `summary` and the `cycles` of kernel-time.R, each with its `evidence`; and the `line` of the
#'   level. `NULL` if there are few times.
#' @noRd
read_series <- function(model) {
  scales <- model$spec$scales
  time <- model$rows$x[, scales$time]
  times <- sort(unique(time))
  if (length(times) < 8L) {
    return(NULL)
  }
  series <- c(time_spacing(times), list(distinct = length(times) == length(time)))
  span <- times[[length(times)]] - times[[1L]]
  series$regular <- series$regular && span / series$step < 20 * length(times)
  if (!series$regular) series$step <- max(series$step, span / 2^14)
  panel <- panel_inputs(model, time)
  shared <- on_lattice(model, time, series$step)
  own <- if (!is.null(panel)) on_lattice(model, time, series$step, panel)
  series$cycles <- c(
    find_cycles(model, series, shared, NULL),
    if (!is.null(own) && shares_time(scales, panel)) find_cycles(model, series, own, panel)
  )
  summary <- list(
    span = span, steps = span / series$step, holds = trend_holds(model, time)
  )
  by <- as.list(tuning$series)
  if (summary$steps > by$weather_steps) summary$weather <- by$weather
  summary <- c(summary, series_sizes(shared, series, 1e-6 * scales$response))
  if (!is.null(own) && all(scales$bare[c(scales$time, panel)], scales$categorical[panel])) {
    summary$panel <- scales$inputs[[panel]]
  }
  if (!is.null(own)) summary$own <- series_sizes(own, series, 1e-6 * scales$response)
  c(series, list(
    summary = summary, line = level_line(shared, series$step, scales), start = times[[1L]],
    noise_may_grow = series$distinct && can_grow_noise(model)
  ))
}

# The inputs that name the series of a panel: a factor whose levels seldom repeat a time, or else
# the other bare numbers, such as coordinates, if each of their values has many times.
panel_inputs <- function(model, time) {
  if (anyDuplicated(time) == 0L) {
    return(NULL)
  }
  scales <- model$spec$scales
  x <- inputs_at(model, spaced_rows(length(time), 5000L))
  distinct <- function(columns) max(find_repeats(x[, columns, drop = FALSE]) %||% nrow(x))
  numbers <- which(scales$bare & !scales$categorical & scales$kind == "input")
  numbers <- Filter(function(k) k != scales$time && 8 * distinct(k) <= nrow(x), numbers)
  candidates <- as.list(which(scales$categorical))
  if (length(numbers) > 0L && 8 * distinct(numbers) <= nrow(x)) {
    candidates <- c(candidates, list(numbers))
  }
  counts <- vapply(candidates, function(columns) distinct(c(scales$time, columns)), 0)
  if (any(counts > 0.9 * nrow(x))) candidates[[which.max(counts)]]
}

# Whether the formula lets a panel's series differ in their course over time.
shares_time <- function(scales, column) {
  smooths <- Filter(function(one) is_time_smooth(one, scales), scales$specials)
  by <- unlist(lapply(smooths, `[[`, "by"))
  all(scales$bare[c(scales$time, column)]) || all(scales$inputs[column] %in% by)
}

trend_holds <- function(model, time) {
  rows <- spaced_rows(length(time), 2000L)
  centred <- time[rows] - mean(time[rows])
  trend <- take_rows(model_trend(model), rows)
  ncol(trend) > 0L && sum(qr.resid(qr(cbind(1, trend)), centred)^2) < 1e-3 * sum(centred^2)
}

#' The mean response at each step of time, of which a very long series keeps only the latest
#' @param panel Integer or `NULL`: the inputs that name some series, of which the longest each give
#'   their departures from that.
#' @return A list of series, each with its `cell` of each value, counted from 1 at the first time,
#'   and its `y`.
#' @noRd
on_lattice <- function(model, time, step, panel = NULL) {
  cell <- round((time - min(time)) / step) + 1
  y <- model_response(model)
  means <- function(cell, y) {
    counts <- tabulate(cell)
    used <- which(counts > 0L)
    sums <- cumsum(y[order(cell)])[cumsum(counts[used])]
    list(cell = used, y = diff(c(0, sums)) / counts[used])
  }
  found <- means(cell, y)
  if (is.null(panel)) {
    return(list(lapply(found, `[`, found$cell > max(cell) - 2^18)))
  }
  y <- y - found$y[match(cell, found$cell)]
  rows <- split(seq_along(cell), find_repeats(model$rows$x[, panel, drop = FALSE]) %||% 1L)
  rows <- utils::head(rows[order(-lengths(rows))], 20L)
  found <- lapply(unname(rows), function(own) means(cell[own], y[own]))
  found <- Filter(function(one) length(one$y) >= 8L, found)
  if (length(found) > 0L) found
}

#' The sd of a `change` in one step, and of the `level` about its mean, once any cycles are taken
#' out
#' @noRd
series_sizes <- function(lattice, series, least) {
  found <- lapply(lattice, function(one) {
    line <- stats::cov(one$cell, one$y) / stats::sd(one$cell)
    one <- lapply(one, utils::tail, 2000L)
    rates <- unlist(lapply(series$cycles, function(cycle) {
      2 * pi * series$step / cycle$period * seq_len(min(cycle$harmonics, length(one$y) %/% 6L, 24L))
    }))
    angles <- outer(one$cell, as.double(rates))
    columns <- cbind(one$cell, cos(angles), sin(angles))
    gaps <- sqrt(diff(one$cell))
    fit <- stats::lm.fit(diff(columns) / gaps, diff(one$y) / gaps, tol = 1e-4)
    waves <- columns %*% replace(fit$coefficients, c(1L, which(is.na(fit$coefficients))), 0)
    level <- min(stats::var(one$y - drop(waves)), stats::var(one$y))
    c(change = mean(fit$residuals^2), level = max(level, line^2))
  })
  as.list(pmax(sqrt(add_all(found) / length(found)), least))
}

#' The straight line through a series' level: its value at the `first` time, and its `slope`
#' @noRd
level_line <- function(lattice, step, scales) {
  one <- lattice[[1L]]
  slope <- stats::cov(one$cell, one$y) / stats::var(one$cell)
  list(first = scales$level + mean(one$y) + slope * (1 - mean(one$cell)), slope = slope / step)
}

#' The periodogram of some series, on a fine grid of frequencies
#' @return A list: the `power` and the `noise`'s power at each of `size` frequencies in a step, from
#'   zero; the `variance` of a wave that has that power; the `span` in steps; and the `count` of
#'   independent series.
#' @noRd
series_spectrum <- function(lattice) {
  first <- min(vapply(lattice, function(one) one$cell[[1L]], 0))
  span <- max(vapply(lattice, function(one) max(one$cell), 0)) - first + 1
  size <- stats::nextn(span * if (span > 2000) 4 else 16)
  turns <- seq(0, size %/% 2) / size
  each <- lapply(lattice, function(one) {
    n <- length(one$y)
    centred <- (one$cell - mean(one$cell)) / span
    rest <- stats::.lm.fit(cbind(1, centred, centred^2), one$y)$residuals
    persistence <- clamp(sum(rest[-1L] * rest[-n]) / (sum(rest^2) + 1e-300), -0.8, 0.98)
    white <- rest[-1L] - persistence * rest[-n]
    waves <- stats::fft(replace(numeric(size), one$cell[-1L] - first + 1, white))[seq_along(turns)]
    power <- Re(waves)^2 + Im(waves)^2
    gain <- 1 + persistence^2 - 2 * persistence * cospi(2 * turns)
    list(
      power = power / (sum(white^2) + 1e-300), variance = 2 * power / (n^2 * gain),
      white = replace(numeric(span), one$cell[-1L] - first + 1, white / sqrt(sum(white^2) + 1e-300))
    )
  })
  parts <- add_all(lapply(each, `[`, c("power", "variance")))
  # Series that move together, as near places do, count for fewer.
  correlations <- crossprod(vapply(each, `[[`, numeric(span), "white"))
  count <- length(each) / max(1, (sum(correlations^2) - length(each)^2 / span) / length(each))
  noise <- local_medians(parts$power, size / span) / (stats::qgamma(0.5, count) / count)
  list(
    power = parts$power, noise = noise + 1e-12, variance = parts$variance / length(each),
    size = size, span = span, count = count
  )
}

#' The median of a periodogram about each frequency
#'
#' At the lowest frequencies a wide window would lie to one side, where the power is less. So the
#' larger of its median and a narrow, central window's is taken.
#' @param stride Number: how far apart independent values lie.
#' @noRd
local_medians <- function(power, stride) {
  values <- power[1 + round(seq(stride, length(power) - 1, by = stride))]
  count <- length(values)
  knots <- unique(c(round(1.25^seq(0, log(count, 1.25))), count))
  about <- function(k, half) {
    near <- values[max(min(k - half, count - 2 * half), 1):min(k + half, count)]
    middle <- length(near) %/% 2L + 1L
    sort.int(near, partial = middle)[[middle]]
  }
  medians <- vapply(knots, function(k) {
    max(about(k, max(12, k %/% 5)), if (k <= 12) about(k, max(k - 1, 2)))
  }, 0)
  exp(stats::approx(knots * stride, log(medians + 1e-300), seq_along(power) - 1, rule = 2L)$y)
}

#' Weigh a period, in steps, by what its harmonics add to those that earlier cycles have `taken`
#' @return A list: the `evidence`, as a log likelihood ratio less one for each harmonic; the number
#'   of `harmonics` that gives the most; the `sd` of their sum; their `places` in the spectrum; and
#'   the evidence that is its `own`, which no period that divides it has.
#' @noRd
weigh_period <- function(spectrum, steps, taken) {
  turns <- seq_len(min(steps / 2 + 1e-3, tuning$cycles[["most_harmonics"]])) / steps
  places <- pmin(round(turns * spectrum$size) + 1, length(spectrum$power))
  ratio <- pmax(power_ratio(spectrum, places, taken), 1)
  gains <- spectrum$count * (ratio - 1 - log(ratio)) - 1
  best <- which.max(cumsum(gains))
  beyond <- vapply(2:7, function(k) max(cumsum(gains[seq_along(gains) %% k != 0L])), 0)
  list(
    steps = steps, evidence = sum(gains[seq_len(best)]), harmonics = best, places = places,
    own = min(beyond),
    sd = sqrt(sum(spectrum$variance[places][ratio > 1]))
  )
}

#' The power at some places, over what the noise and the harmonics that are `taken` would give there
#'
#' A harmonic spills power about itself, because the series is finite and the cycle's shape changes.
#' @noRd
power_ratio <- function(spectrum, places, taken) {
  apart <- outer(places, as.double(taken), `-`) * (spectrum$span / spectrum$size)
  spilled <- (tuning$cycles[["spill"]] / (apart^2 + 0.1)) %*% spectrum$power[taken]
  spectrum$power[places] / (spectrum$noise[places] + drop(spilled))
}

#' The cycles of a lattice: first those of the known periods, and then any others
#' @param by Integer or `NULL`: the inputs that name the lattice's series.
#' @noRd
find_cycles <- function(model, series, lattice, by) {
  scales <- model$spec$scales
  if (length(lattice[[1L]]$y) < tuning$cycles[["fewest_times"]] && !is_dated(scales)) {
    return(NULL)
  }
  spectrum <- series_spectrum(lattice)
  zoned <- which(scales$kind == "clock")
  by_clock <- if (length(zoned) > 0L) {
    series_spectrum(on_lattice(model, model$rows$x[, zoned], series$step, by))
  }
  known <- known_periods(model, series, spectrum$span)
  found <- if (has_stray_peak(spectrum, known)) unknown_cycle(spectrum, NULL, series$regular, NULL)
  found <- Filter(length, list(found))
  taken <- function() unlist(lapply(found, `[[`, "places"))
  for (steps in known) {
    cycle <- known_cycle(spectrum, if (steps * series$step < 8 * 86400) by_clock, steps, taken())
    found <- c(found, Filter(length, list(cycle)))
  }
  for (round in seq_len(tuning$cycles[["most_unknown"]])) {
    cycle <- unknown_cycle(spectrum, taken(), series$regular, found)
    if (is.null(cycle)) break
    found <- c(found, list(cycle))
  }
  # In a trial, a cycle that differs by place would stand in for any weather that does.
  if (!all(scales$categorical[by])) {
    found <- Filter(function(cycle) cycle$evidence > 3 * log(spectrum$span), found)
  }
  lapply(found, as_cycle, series, spectrum$span, scales$inputs[by], scales$response)
}

#' A cycle of a known period, if it shows or has too few repeats to show
#' @param by_clock The spectrum on the local clock, or `NULL`. A day or a week follows that clock,
#'   unless the rows span a change of it and clearly do not.
#' @noRd
known_cycle <- function(spectrum, by_clock, steps, taken) {
  cycle <- weigh_period(spectrum, steps, taken)
  local <- if (!is.null(by_clock)) weigh_period(by_clock, steps, taken)
  on_clock <- isTRUE(local$evidence > 0.8 * cycle$evidence - 2)
  if (on_clock) cycle <- local
  seen <- cycle$evidence > tuning$cycles[["seen"]]
  if (!seen) cycle$places <- NULL
  if (seen || spectrum$span < tuning$cycles[["judged_repeats"]] * steps) {
    c(cycle, list(whole = TRUE, expected = TRUE, local = on_clock))
  }
}

# Whether the clearest peak lies near a harmonic of a known period, but not at it. That period would
# otherwise claim the peak's spill.
has_stray_peak <- function(spectrum, known) {
  stride <- spectrum$size / spectrum$span
  ratios <- spectrum$power / spectrum$noise
  peak <- which.max(spectrum$power * (seq_along(ratios) > 6 * stride & ratios > log(spectrum$span)))
  places <- 1 + round(round((peak - 1) * known / spectrum$size) / known * spectrum$size)
  places <- places[abs(places - peak) < 3 * stride & places <= length(ratios)]
  length(places) > 0L && ratios[[peak]] > log(spectrum$span) + 3 &&
    all(spectrum$power[[peak]] > 1.35 * spectrum$power[places])
}

#' The periods, in steps, that the user or the calendar gives and that the series is long enough to
#' show
#'
#' Numbers that are not dates may be years, so a period of one is tried if it is a whole number of
#' steps.
#' @noRd
known_periods <- function(model, series, span) {
  scales <- model$spec$scales
  declared <- declared_periods(node_of(model)[["periods"]], scales) / series$step
  if (any(declared < 1.99 | declared > span)) {
    abort("argument", "Each of `periods` must lie between two steps of time and the data's span.")
  }
  steps <- (scales$calendar %||% 1) / series$step
  rounded <- series$regular & abs(steps - round(steps)) < 0.02 # as the months of a year are
  steps <- steps[(is_dated(scales) | rounded) & steps > 1.99 & steps <= span / 1.9]
  steps <- sort(c(declared, steps))
  steps[c(TRUE, diff(log(steps)) > 0.005)[seq_along(steps)]]
}

declared_periods <- function(periods, scales) {
  if (!inherits(periods, "difftime")) {
    return(as.double(periods))
  }
  if (length(scales$calendar) != 3L || scales$calendar[[2L]] != 7 * scales$calendar[[1L]]) {
    abort("argument", "`periods` may be a `difftime` only if time is a date or a date-time.")
  }
  as.double(periods, units = "days") * scales$calendar[[1L]]
}

#' The best period among the highest peaks and their multiples, if chance would not give one as good
#'
#' A peak is too broad to tell nearby periods apart. So whole numbers of steps, and multiples of the
#' `earlier` cycles, are preferred to a period that has to be estimated.
#' @noRd
unknown_cycle <- function(spectrum, taken, regular, earlier) {
  power <- spectrum$power
  longest <- spectrum$span / tuning$cycles[["repeats"]]
  peaks <- which(power > 2 * spectrum$noise)
  peaks <- peaks[peaks < length(power) & spectrum$size / (peaks - 1) <= longest]
  peaks <- peaks[power[peaks] > pmax(power[peaks - 1L], power[peaks + 1L])]
  peaks <- utils::head(peaks[order(-power[peaks] / spectrum$noise[peaks])], 1000L)
  peaks <- utils::head(peaks[order(-power_ratio(spectrum, peaks, taken))], 4L)
  bend <- power[peaks - 1L] - 2 * power[peaks] + power[peaks + 1L]
  tops <- peaks - 1 + (power[peaks - 1L] - power[peaks + 1L]) / (2 * bend)
  loose <- c(outer(spectrum$size / tops, 1:7))
  units <- c(if (regular) 1, vapply(earlier, `[[`, 0, "steps"))
  near <- loose[loose^2 > 0.2 * spectrum$span | abs(loose - round(loose)) < 0.2]
  multiples <- function(unit) unit * c(floor(near / unit), ceiling(near / unit))
  whole <- unique(unlist(lapply(units, multiples)))
  steps <- c(whole, loose)
  usable <- steps > 1.99 & steps <= longest
  if (!any(usable)) {
    return(NULL)
  }
  held <- (seq_along(steps) <= length(whole))[usable]
  cycles <- lapply(steps[usable], weigh_period, spectrum = spectrum, taken = taken)
  evidence <- vapply(cycles, `[[`, 0, "evidence")
  # A multiple of the true period has all its evidence, and may happen to be whole.
  evidence[vapply(cycles, `[[`, 0, "own") < tuning$cycles[["seen"]] + evidence / 20] <- 0
  best <- which.max(evidence * ifelse(held, 1, 0.9) - ifelse(held, 0, 1))
  # Beside other cycles, a period that is out of step with them must stand out more clearly.
  times <- cycles[[best]]$steps / vapply(earlier, `[[`, 0, "steps")
  stray <- length(taken) > 0L && !any(abs(times - round(times)) < 1e-6)
  margin <- stray * (tuning$cycles[["margin"]] + 2 * cycles[[best]]$harmonics)
  if (evidence[[best]] > log(spectrum$span) + margin) {
    c(cycles[[best]], list(whole = held[[best]], expected = FALSE, local = FALSE))
  }
}

# Harmonics that the periodogram does not show cost only time, and few repeats cannot show them.
as_cycle <- function(found, series, span, by, response) {
  least <- if (span <= 1500) 24L else if (span < 8 * found$steps || found$steps < 14) 6L else 0L
  harmonics <- min(max(found$harmonics + 1, least), floor(found$steps / 2 + 0.02))
  c(found[c("evidence", "whole", "expected", "local")], list(
    period = found$steps * series$step, harmonics = max(harmonics, 1),
    sd = clamp(found$sd, 1e-3 * response, 2 * response), by = if (length(by) > 0L) by
  ))
}
