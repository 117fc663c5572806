# Finding cycles. The periodogram proposes periods, and a regression on harmonics picks among them
# and their multiples. The GP's likelihood and forecasts then decide whether to keep each cycle.

#' Up to two cycles in a model's rows
#' @return A list as from `as_series()`, with the `cycles`, which have been subtracted from its `y`,
#'   and with `alone`, the result of `is_series()`. Each cycle has its `period`; its `sd`; whether
#'   the period is `whole`, meaning a whole number of time steps or a calendar period; whether it is
#'   `expected` from the calendar; and whether it follows the `local` clock.
#' @noRd
find_cycles <- function(model) {
  scales <- model$spec$scales
  series <- as_series(model$rows$x[, scales$time], model_response(model))
  series$alone <- is_series(scales, model$rows$x, observed_count(model))
  series$calendar <- known_periods(scales, series)
  if (!is.null(scales$derived$clock)) {
    series$local <- series$t + clock_offset(series$times, scales$derived$clock$zone) / series$step
  }
  limits <- tuning$cycles
  while (length(series$cycles) < limits[["most"]] && length(series$y) >= limits[["fewest_times"]]) {
    cycle <- best_cycle(series, if (length(series$cycles) > 0L) cycle$steps)
    if (is.null(cycle)) break
    series$y <- series$y - cycle$fitted
    sizes <- list(period = cycle$steps * series$step, sd = stats::sd(cycle$fitted))
    series$cycles <- c(series$cycles, list(c(sizes, cycle[c("whole", "expected", "local")])))
  }
  series
}

#' The mean response at each distinct time, in order. A long series keeps only its latest times.
#' @return A list of the `times`; the usual `step` between them, and whether they are `regular`; and
#'   the means `y`, at `t` steps from the first.
#' @noRd
as_series <- function(time, y) {
  times <- sort(unique(time))
  place <- match(time, times)
  y <- utils::tail(as.vector(rowsum(y, place)) / tabulate(place), tuning$cycles[["most_times"]])
  times <- utils::tail(times, length(y))
  spacing <- time_spacing(times)
  c(spacing, list(times = times, t = (times - times[1L]) / spacing$step, y = y))
}

# The calendar's periods, in time steps. Times that are not dates may come from a `ts`, whose unit
# of time is one cycle, so a period of one unit is tried if it is a whole number of steps.
known_periods <- function(scales, series) {
  steps <- (scales$calendar %||% 1) / series$step
  rounded <- series$regular & abs(steps - round(steps)) < 0.02 # as the months of a year are
  steps[rounded] <- round(steps[rounded])
  steps[is_dated(scales) | rounded]
}

# The cycle with the best score, or `NULL` if none clearly beats having no cycle. A periodogram's
# peak is too broad to tell nearby whole periods apart. One period tends to divide another, so the
# nearest multiples of the `earlier` period are tried too.
best_cycle <- function(series, earlier = NULL) {
  span <- max(series$t) + 1
  if (span > 2^18) {
    return(NULL)
  }
  steps <- outer(peak_periods(series), seq_len(tuning$periods[["multiples"]]))
  near <- steps[steps < tuning$periods[["whole_below"]]]
  near <- c(floor(near), ceiling(near), round(steps / earlier) * earlier)
  steps <- c(if (series$regular) unique(near), steps)
  steps <- steps[steps >= 2 & steps <= span / tuning$cycle_repeats]
  whole <- series$regular & steps == round(steps)
  # The calendar's periods are known beforehand, so they need fewer repeats and stay fixed.
  known <- series$calendar
  known <- setdiff(known[known >= 2 & known <= span / tuning$calendar_repeats], earlier)
  # A day and a week are also tried on the local clock. That version gets a bonus below, so it wins
  # unless the rows span a change to or from summer time and clearly ignore it.
  by_clock <- if (!is.null(series$local)) known[known * series$step < 8 * 86400]
  local <- seq_along(c(by_clock, known, steps)) <= length(by_clock)
  whole <- c(rep(TRUE, length(c(by_clock, known))), whole)
  steps <- c(by_clock, known, steps)
  fits <- Map(function(steps, local) {
    harmonic_fit(steps, series, if (local) series$local - series$local[[1L]] else series$t)
  }, steps, local)
  # A period that had to be estimated costs as much as two coefficients. So does one that is neither
  # a multiple nor a divisor of the `earlier` period, unless it is the calendar's.
  cost <- 2 * log(span)
  out_of_step <- if (!is.null(earlier)) pmax(steps, earlier) %% pmin(steps, earlier) != 0 else FALSE
  out_of_step <- out_of_step & !steps %in% known
  scores <- vapply(fits, `[[`, 0, "score") + ifelse(whole, 0, cost) + ifelse(out_of_step, cost, 0)
  # If time is the only input, the calendar's periods get a large bonus. They then nearly always
  # reach `grow_seasons()`, where the GP's likelihood decides.
  expected <- series$alone & steps %in% known
  scores <- scores - cost * (2 * expected + local)
  best <- which.min(scores)
  if (isTRUE(scores[best] < harmonic_fit(NULL, series)$score - cost)) {
    list(
      steps = steps[[best]], whole = whole[[best]], expected = expected[[best]],
      local = local[[best]], fitted = fits[[best]]$fitted
    )
  }
}

# The highest peaks of the periodogram, both of the series and of its changes.
peak_periods <- function(series) {
  cell <- round(series$t) + 1
  rest <- stats::lm.fit(outer(series$t / max(cell), 0:2, `^`), series$y)$residuals
  size <- stats::nextn(16 * max(cell))
  unique(unlist(lapply(list(rest, c(0, diff(rest))), function(values) {
    power <- Mod(stats::fft(replace(numeric(size), cell, values)))[1L + seq_len(size %/% 2 + 1)]
    peaks <- which(diff(sign(diff(power))) < 0) + 1L
    peaks <- peaks[size / peaks <= max(cell) / tuning$cycle_repeats]
    size / utils::head(peaks[order(-power[peaks])], tuning$periods[["peaks"]])
  })))
}

#' Regress a series on a parabola and on the harmonics of a period
#'
#' The errors are taken in turn as independent, autocorrelated and nearly a random walk, so that
#' correlated errors are not mistaken for a cycle.
#' @return A list: the best BIC as the `score`, and the harmonics' `fitted` values.
#' @noRd
harmonic_fit <- function(steps, series, clock = series$t) {
  n <- length(series$y)
  count <- min(floor((steps %||% 0) / 2), tuning$harmonics, n %/% tuning$harmonics)
  angles <- outer(clock, 2 * pi * seq_len(count) / (steps %||% 1))
  waves <- cbind(cos(angles), sin(angles))[, order(rep(seq_len(count), 2L)), drop = FALSE]
  waves <- waves[, colMeans(waves^2) > 0.01, drop = FALSE]
  columns <- cbind(outer(series$t / max(series$t), 0:2, `^`), waves, series$y)
  fits <- lapply(tuning$persistence, function(persistence) {
    white <- columns[-1L, ] - persistence * columns[-n, ]
    fit <- stats::.lm.fit(white[, -ncol(white)], white[, ncol(white)], tol = 1e-12)
    sizes <- min(count, 1L):ncol(waves)
    left <- sum(fit$residuals^2) + rev(cumsum(rev(c(fit$effects[3L + seq_len(ncol(waves))], 0)^2)))
    scores <- n * log(left[sizes + 1L] + 1e-20 * sum(white[, ncol(white)]^2)) + log(n) * sizes
    list(score = min(scores), fitted = drop(waves %*% fit$coefficients[-(1:3)]))
  })
  fits[[which.min(vapply(fits, `[[`, 0, "score"))]]
}

#' Add each cycle to a run's kernel, if the likelihood and forecasts both support it
#' @param run A run of an exact GP.
#' @noRd
grow_seasons <- function(run, cycles, control, max_iter) {
  for (cycle in cycles) {
    node <- node_of(run$model)
    scales <- run$model$spec$scales
    features <- union(node$features, c("seasons", if (scales$bare[[scales$time]]) "rough"))
    grown <- restructure(run$model, list(features = features, cycles = c(node$cycles, list(cycle))))
    trial <- unless_singular(
      race(season_starts(grown, length(node$cycles) + 1L, control), control, "seasons", max_iter)
    )
    if (is.null(trial)) next
    error <- function(model) forecast_error(model, 2 * cycle$period, control)
    helps <- cycle$expected || error(trial$model) < error(run$model)
    cost <- season_cost(run, trial, cycle$expected)
    run <- better_run(run, trial, margin = if (isTRUE(helps)) cost else Inf)
  }
  run
}

# The gain that a cycle must exceed. A period that was not expected from the calendar has been
# picked from many, and so costs more.
season_cost <- function(run, trial, expected = FALSE) {
  picking <- if (expected) 0 else log(model_size(run$model))
  kernel_cost(trial$model) - kernel_cost(run$model) + picking
}

# The joint term may have been following the cycle, so it starts afresh. The new cycle's shape may
# be smooth or sharp.
season_starts <- function(model, number, control) {
  table <- model$spec$parameters
  scales <- model$spec$scales
  time <- scales$inputs[scales$time]
  smooth <- if (!scales$bare[[scales$time]]) plain_smooth(scales$specials, time)
  prefix <- if (!is.null(smooth)) paste0(smooth$label, ".")
  ties <- paste0(prefix, c("lengthscale", "signal_sd", "rough.signal_sd", "rough.stretch"))
  joint <- table$tie %in% ties
  afresh <- rescaled(model, factor_where(joint, table$typical / table$value))
  shape <- table$name == sprintf("season%d.lengthscale", number)
  lapply(c(1, 0.1), function(length) {
    lowest_start(Map(function(size, sharpness) {
      sizes <- replace(factor_where(joint & table$role == "signal", size), shape, sharpness)
      rescaled(afresh, replace(sizes, table$tie == ties[[1L]], length))
    }, c(1, 0.3, 0.1, 0.03), rep(c(1, 0.3, 0.1), each = 4L)), control)
  })
}

# The sd of the errors in forecasting the last rows. Their mean is ignored, because it is due to the
# trend rather than to any cycle.
forecast_error <- function(model, horizon, control) {
  time <- model$rows$x[, model$spec$scales$time]
  span <- diff(range(time))
  late <- time > max(time) - clamp(horizon, span / 10, span / 4)
  y <- model_response(model)
  model$rows <- revise(model$rows, targets = matrix(y), repeats = NULL)
  early <- as_exact(model_rows(model, !late))
  evaluation <- evaluate_with_floor(early, control)
  on.exit(evaluation$release())
  weights <- evaluation$posteriors()[[1L]]$row_weights
  means <- kernel_sum(model$spec$kernel, inputs_at(model, late), early$rows$x, weights, control)
  stats::sd(y[late] - means)
}
