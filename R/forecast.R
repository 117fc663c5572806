#' Forecast a series
#'
#' Predicts the next values of a series, from a fit whose only predictor is time. The result suits
#' the forecast package's `accuracy()` and `autoplot()`. Call it as `forecast::forecast(fit, h)`.
#'
#' The times must be evenly spaced, though some may be missing. Dates may be whole months apart. For
#' unevenly spaced times, or for a fit with other predictors, use [predict()][predict.sparse_gp].
#'
#' @param object A fit from [sparse_gp()] to a `ts`, or with one numeric, date or date-time
#'   predictor.
#' @param h Integer: the number of steps ahead.
#' @param level Numeric: the prediction intervals' levels, as percentages or as probabilities.
#' @param ... Not used.
#' @return A list of class `forecast`. `mean`, `lower` and `upper` are the forecasts and their
#'   limits, at the future `times`. `x` is the observed series. `fitted` and `residuals` come from
#'   leave-one-out predictions, so they use later observations as well as earlier ones.
#' @examplesIf requireNamespace("generics", quietly = TRUE)
#' fit <- sparse_gp(window(AirPassengers, end = c(1958, 12)), family = family_lognormal())
#' generics::forecast(fit, h = 6)$mean
#' @exportS3Method generics::forecast
forecast.sparse_gp <- function(object, h = 10L, level = c(80, 95), ...) {
  check_unused(...)
  fit <- check_emulator(object, "series to forecast.")
  h <- check_count(h)
  level <- check_percentages(level)
  table <- series_times(fit)
  clock <- series_clock(table[[1L]])
  last <- max(clock$places)
  new <- stats::setNames(as_frame(list(clock$time(last + seq_len(h))), h), names(table))
  limits <- lapply(level / 100, function(level) {
    predict(fit, new, interval = "prediction", level = level)
  })
  ahead <- function(values) stats::ts(values, clock$start + last * clock$step, deltat = clock$step)
  ends <- function(name) {
    values <- vapply(limits, function(found) found[, name], numeric(h))
    ahead(matrix(values, h, dimnames = list(NULL, paste0(level, "%"))))
  }
  seen <- function(values) {
    stats::ts(replace(rep(NA_real_, last), clock$places, values), clock$start, deltat = clock$step)
  }
  x <- seen(training_data(fit)$y)
  fitted <- seen(expected_response(likelihood_of(fit), leave_out_latent(fit))$mean)
  structure(class = "forecast", list(
    method = "Gaussian process", series = fit$blueprint$response, model = fit, level = level,
    mean = ahead(unname(limits[[1L]][, "fit"])), lower = ends("lwr"), upper = ends("upr"),
    times = new[[1L]], x = x, fitted = fitted, residuals = x - fitted
  ))
}

check_percentages <- function(level) {
  if (!is.numeric(level) || length(level) == 0L || !isTRUE(all(level > 0 & level < 100))) {
    reject("level", "percentages between 0 and 100", level)
  }
  sort(if (all(level < 1)) 100 * level else level)
}

series_times <- function(fit) {
  training_data(fit) # refuses if the rows are in shards
  table <- training_variables(fit)
  timed <- ncol(table) == 1L && identical(names(table), smooth_variables(fit$blueprint))
  if (!timed || has_classes(likelihood_of(fit)) || is_censored(fit$blueprint)) {
    abort(
      "unsupported", "`forecast()` needs a plain numeric response whose only variable is time. ",
      "Use `predict()` with the future rows."
    )
  }
  table
}

#' Where some times lie on an even grid
#' @return A list: their `places`, counted from 1; a function for the `time` at any places; and the
#'   `start` and `step` of a `ts`, which for months are in years.
#' @noRd
series_clock <- function(times) {
  parts <- if (inherits(times, c("Date", "POSIXct"))) as.POSIXlt(times)
  shifted <- inherits(times, "Date") && isTRUE(all(as.POSIXlt(times + 1)$mday == 1L)) # months' ends
  monthly <- shifted || (!is.null(parts) && length(unique(format(parts, "%d %T"))) == 1L)
  values <- if (monthly) 1900 + parts$year + parts$mon / 12 else as.double(times)
  gaps <- diff(sort(values))
  steps <- (values - min(values)) / min(gaps, Inf)
  if (!isTRUE(length(gaps) > 0L && max(steps) < 1e7 && all(abs(steps - round(steps)) < 0.01))) {
    abort("unsupported", "The times repeat or are unevenly spaced. Use `predict()`.")
  }
  step <- diff(range(values)) / round(max(steps))
  first <- times[which.min(values)]
  time <- function(places) {
    if (!monthly) {
      return(first + (places - 1) * step)
    }
    months <- paste(round(12 * step), "months")
    seq(first + shifted, by = months, length.out = max(places))[places] - shifted
  }
  list(places = round(steps) + 1, time = time, start = min(values), step = step)
}
