# One series is too short to show how its trend behaves, so the prior's typical values were chosen
# on other series. The smooth part acts as a drift, the rough part as a random walk, and a line as a
# lasting slope. At typical values, the three move the series about equally far over its span.
series_part <- function() {
  new_part(
    joint = function(term, node) {
      typical <- series_typical(node[["series"]])
      for (name in names(term$parameters)) term$parameters[[name]]$typical <- typical[[name]]
      term
    },
    terms = function(node, scales) if (is.null(node$cycles)) list(line_term(node, scales)),
    describe = function(node, fit) "Read as a series: a line, a drift and a random walk."
  )
}

#' @param series List from `series_summary()`.
#' @return A list of the typical value of each parameter.
#' @noRd
series_typical <- function(series) {
  by <- as.list(tuning$series)
  sd <- by$share * series$change * sqrt(series$steps)
  list(
    lengthscale = by$length * series$span, signal_sd = sd, rough.signal_sd = sd,
    rough.stretch = by$stretch, slope_sd = sd * sqrt(12) / series$span,
    noise_sd = by$share * series$change
  )
}

# The line lets a forecast keep rising.
line_term <- function(node, scales) {
  slope <- kernel_parameter(NULL, "slope", TRUE)
  if (!is.null(node[["series"]])) slope$typical <- series_typical(node[["series"]])$slope_sd
  written_term("linear", "", scales$inputs[scales$time], slope_sd = slope)
}

#' The statistics that set the prior of a model whose only input is evenly spaced time
#' @param series List from `find_cycles()`, with its cycles taken out.
#' @return A list of its `span`, the span's number of `steps`, and the sd of its `change` in one
#'   step. `NULL` if the model is no such series.
#' @noRd
series_summary <- function(model, series) {
  if (!series$alone) {
    return(NULL)
  }
  change <- stats::sd(diff(series$y) / sqrt(diff(series$t)))
  if (change > 1e-6 * model$spec$scales$response) {
    list(span = diff(range(series$t)) * series$step, steps = diff(range(series$t)), change = change)
  }
}

#' Learn a model as a series
#' @param summary List from `series_summary()`.
#' @return A run.
#' @noRd
learn_series <- function(model, summary, control, max_iter) {
  model <- restructure(model, list(features = c("rough", "series"), series = summary))
  table <- model$spec$parameters
  noise <- table$role == "noise"
  weight <- model$spec$scales$noise / model$spec$scales$response
  model$spec$parameters$typical[noise] <- weight * series_typical(summary)$noise_sd
  slow <- rescaled(model, model$spec$parameters$typical / table$value)
  quick <- rescaled(slow, factor_where(table$role %in% c("length", "signal"), 0.15))
  race(list(slow, quick), control, "series", max_iter)
}

#' How many times larger a series' latest errors are than all its errors, if they are larger
#'
#' Most series vary more as they grow, and forecasts continue from the latest rows.
#' @param errors Numeric: standardised leave-one-out errors, or `NULL`.
#' @noRd
latest_factor <- function(model, errors) {
  if (is.null(errors)) {
    return(1)
  }
  errors <- errors[order(model$rows$x[, model$spec$scales$time])]
  latest <- utils::tail(errors, ceiling(length(errors) * tuning$series[["latest"]]))
  max(1, sqrt(mean(latest^2, na.rm = TRUE) / mean(errors^2, na.rm = TRUE)), na.rm = TRUE)
}
