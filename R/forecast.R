#' Forecast a series
#'
#' Predicts the next values of a series, or of each series in a panel. The result suits the forecast
#' package's `accuracy()`, `autoplot()` and `checkresiduals()`. Call it as `forecast::forecast(fit,
#' h)`.
#'
#' The times must be evenly spaced, though some may be missing. Dates may be whole months apart, or
#' at the ends of months. Date-times that are whole days apart keep their time on the local clock. A
#' part of the week that is never observed is skipped, so working days go on as working days. A
#' monthly series likewise skips any month that is never observed. Holidays are not known.
#'
#' Forecasts start after the last time in the data, even if its response is missing. For any other
#' times, give them in `newdata`.
#'
#' @param object A fit from [sparse_gp()] to a `ts` or `zoo` series, or one whose formula has a
#'   [time][kernel_auto].
#' @param h Integer: the number of steps ahead. With `newdata` it is by default the number of rows
#'   for each series there, unless those rows only name series.
#' @param level Numeric: the prediction intervals' levels, as percentages or as probabilities.
#' @param newdata Data frame or `NULL`: the future values of any other predictors, with a row for
#'   each step, in order. It may have the times too. If several rows of the data share a time, the
#'   data are a panel, and `newdata` also says which series each row belongs to. If there are no
#'   other predictors it needs only one row for each series, and `NULL` means all of them.
#' @param weights As in [predict()][predict.sparse_gp]: one value, or one for each row of `newdata`.
#' @param allow_new_levels As in [predict()][predict.sparse_gp].
#' @param ... Not used.
#' @return A list of class `forecast`. `mean`, `lower` and `upper` are the forecasts and their
#'   limits, at the future `times`. They are plain numbers if those times do not follow one another.
#'   `x` is the observed series. `fitted` has each value's prediction
#'   from the series' earlier values, for the fit's hyperparameters and trend, and `residuals` has
#'   the errors of those. They are `NA` at the start, while the earlier values say little.
#'
#'   A panel gives a list of class `mforecast`, whose `forecast` has such a list for each series.
#'   `as.data.frame()` gives either as a table.
#' @examplesIf requireNamespace("generics", quietly = TRUE)
#' fit <- sparse_gp(window(AirPassengers, end = c(1958, 12)), family = family_lognormal())
#' generics::forecast(fit, h = 6)
#' @exportS3Method generics::forecast
forecast.sparse_gp <- function(object, h = NULL, level = c(80, 95), ..., newdata = NULL,
                               weights = NULL, allow_new_levels = FALSE) {
  check_unused(...)
  fit <- asked_fit(check_one_latent(object, "series to forecast."), open = allow_new_levels)
  if (has_classes(likelihood_of(fit))) {
    abort("unsupported", "Classes make no series. Use `predict()` with the future rows.")
  }
  level <- check_percentages(level)
  panel <- read_panel(fit)
  future <- future_rows(panel, fit, if (!is.null(h)) check_count(h), newdata)
  if (length(weights) == max(future$rows)) weights <- weights[future$rows]
  found <- value_distribution(fit, future$table, "response", FALSE, "prediction", weights)
  ends <- function(side) {
    limits <- vapply(0.5 + side * level / 200, found$quantile, as.double(found$mean))
    matrix(limits, ncol = length(level), dimnames = list(NULL, paste0(level, "%")))
  }
  values <- list(mean = unname(found$mean), lower = ends(-1), upper = ends(1))
  fitted <- one_step_means(fit, panel, unique(future$series))
  each <- lapply(split(seq_along(future$series), future$series), function(rows) {
    past <- which(panel$series == future$series[[rows[[1L]]]])
    times <- future$table[[panel$time]][rows]
    new_forecast(fit, panel, level, lapply(values, take_rows, rows), times, past, fitted)
  })
  if (length(panel$keys) == 0L) {
    return(each[[1L]])
  }
  first <- match(sort(unique(future$series)), future$series)
  keys <- future$table[first, intersect(panel$keys, panel$namers), drop = FALSE]
  names(each) <- do.call(paste, c(unname(lapply(keys, as_text)), sep = ":"))
  parts <- list(forecast = each, method = vapply(each, `[[`, "", "method"), keys = keys)
  structure(parts, class = c("gp_forecasts", "mforecast"))
}

check_percentages <- function(level) {
  if (!is.numeric(level) || length(level) == 0L || !isTRUE(all(level > 0 & level < 100))) {
    reject("level", "percentages between 0 and 100", level)
  }
  sort(if (all(level < 1)) 100 * level else level)
}

#' @param past Integer: the series' rows in the fit.
#' @param fitted Numeric: the one-step means of all the fit's rows.
#' @noRd
new_forecast <- function(fit, panel, level, values, times, past, fitted) {
  axis <- series_axis(fit, panel)
  as_ts <- function(values, after) {
    start <- axis$start + after * axis$step
    if (is.na(start)) values else stats::ts(values, start, deltat = axis$step)
  }
  seen <- function(values) {
    as_ts(replace(rep(NA_real_, panel$last), panel$places[past], values[past]), 0)
  }
  x <- seen(unmarked(training_data(fit)$y))
  structure(class = c("gp_forecast", "forecast"), c(
    list(method = "Gaussian process", series = fit$blueprint$response, model = fit, level = level),
    lapply(values, as_ts, place_before(panel$clock, times)),
    list(times = times, x = x, fitted = seen(fitted), residuals = x - seen(fitted))
  ))
}

#' The `start` and `step` of a series as a `ts`
#'
#' The forecast package reads the frequency as the steps in a cycle. So unless the times are years
#' or came from a `ts`, they are counted in the shortest cycle that is a whole number of steps.
#' @noRd
series_axis <- function(fit, panel) {
  clock <- panel$clock %||% list(step = NA, monthly = FALSE)
  numbers <- is.numeric(panel$table[[panel$time]])
  periods <- vapply(node_of(fit$model)$cycles, `[[`, 0, "period")
  plain <- panel$time %in% fit$scales$inputs # and not transformed
  series <- node_of(fit$model)[["series"]]
  steps <- periods / if (plain || is.null(series)) clock$step else series$span / series$steps
  steps <- round(steps[which(abs(steps - round(steps)) < 0.02 & steps > 1.5)])
  unit <- if (length(steps) > 0L) periods * plain else clock$step
  yearly <- numbers && any(abs(unit - 1) < 1e-3, na.rm = TRUE)
  if (!is.null(panel$clock) && (clock$monthly || yearly || !is.null(fit$blueprint[["periods"]]))) {
    return(clock)
  }
  list(start = 1, step = if (length(steps) > 0L) 1 / min(steps) else 1)
}

#' The place after which some times follow one another on a clock, or `NA` if they do not
#' @noRd
place_before <- function(clock, times) {
  if (is.null(clock) || anyNA(times) || is_labels(times)) {
    return(NA)
  }
  before <- max(clock$place(times[1L]) - 1, 0)
  apart <- abs(as.double(clock$after(before, length(times))) - as.double(times))
  if (all(apart < 0.01 * clock$step)) before else NA
}

#' @export
as.data.frame.gp_forecast <- function(x, ...) {
  count <- length(x$level)
  limits <- matrix(c(x$lower, x$upper), ncol = 2L * count)
  limits <- limits[, order(rep(seq_len(count), 2L)), drop = FALSE]
  colnames(limits) <- paste(c("Lo", "Hi"), rep(x$level, each = 2L))
  labels <- if (is.numeric(x$times)) series_labels(x$mean, x$times) else format(x$times)
  table <- data.frame(`Point Forecast` = c(x$mean), limits, check.names = FALSE)
  `rownames<-`(table, make.unique(labels))
}

series_labels <- function(series, times) {
  on_time <- isTRUE(all.equal(c(stats::time(series)), as.double(times)))
  calendar <- on_time && round(stats::frequency(series), 6L) %in% c(4, 12)
  if (calendar) rownames(stats::.preformat.ts(cbind(series, 0), TRUE)) else format(times)
}

#' @export
as.data.frame.gp_forecasts <- function(x, ...) {
  tables <- lapply(seq_along(x$forecast), function(k) {
    one <- x$forecast[[k]]
    cbind(take_rows(x$keys, rep(k, length(one$times))), time = one$times, as.data.frame(one))
  })
  `rownames<-`(do.call(rbind, tables), NULL)
}

#' @export
print.gp_forecast <- function(x, ...) {
  print(as.data.frame(x), ...)
  invisible(x)
}

#' @export
print.gp_forecasts <- print.gp_forecast

# The residuals are one step ahead, and the hyperparameters are not counted, as for `ets()`.
#' @exportS3Method forecast::modeldf
modeldf.sparse_gp <- function(object, ...) 0

# The forecast package's own method needs these two to be given.
#' @exportS3Method generics::accuracy
accuracy.gp_forecasts <- function(object, ..., d = NULL, D = NULL) NextMethod(d = d, D = D)
