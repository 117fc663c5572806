#' The data's own scales, which set starting values, bounds and priors
#'
#' Everything here changes with the units of the data, so the fit does not. The spreads leave out
#' any few far-out rows.
#'
#' @param model A model's rows.
#' @param inputs,categorical Character and logical, with a value for each column of the model's `x`.
#'   The names of `inputs`, if any, are their bundles: a bundle's columns share a length-scale.
#' @param level Number: the largest size of the user's response.
#' @return A list: `inputs`, `bundle`, `categorical`, and each input's `centre`, `spread` and greatest `reach`
#'   from the centre; the `response`'s and the `noise`'s scale, and the latter's `total` with no row
#'   left out; whether the response is `flat`; and a `sample` of rows.
#' @noRd
data_scales <- function(model, inputs, categorical, level) {
  rows <- spaced_rows(nrow(model$x), 1e5)
  moments <- vapply(seq_along(categorical), function(k) {
    column <- model$x[rows, k]
    c(mean(column), input_spread(column, categorical[[k]]), max(abs(column - mean(column))))
  }, numeric(3L))
  response <- model_response(model)
  total <- sqrt(mean(response^2))
  flat <- total <= 1e-14 * level
  usual <- usual_values(response[rows])
  # Far-out rows also shift the least-squares trend, and with it all the other rows.
  shifted <- length(usual) < length(rows) && ncol(model$targets) > 1L
  size <- sqrt(mean((usual - shifted * mean(usual))^2))
  if (flat || size <= 1e-14 * level) size <- if (!flat) total else if (level > 0) level * 1e-3 else 1
  if (!all(is.finite(moments)) || max(size, total) > 1e100 || size < 1e-100) {
    abort("data", "The data are too large or too small to square. Change their units.")
  }
  weight <- sqrt(mean(model$weights %||% 1))
  rows <- spaced_rows(nrow(model$x), 2000L)
  pool_bundles(list(
    inputs = unname(inputs), bundle = names(inputs) %||% inputs,
    categorical = categorical, centre = moments[1L, ], spread = moments[2L, ],
    reach = moments[3L, ], flat = flat, response = size, noise = size * weight,
    total = total * weight, sample = list(x = model$x[rows, , drop = FALSE], y = response[rows])
  ))
}

#' The values that lie within three times their central range of that range
#' @noRd
usual_values <- function(values) {
  outside <- ceiling(length(values) / 20)
  if (length(values) < 10L) {
    return(values)
  }
  ends <- c(outside + 1L, length(values) - outside)
  ends <- sort(values, partial = ends)[ends]
  if (diff(ends) == 0) values else values[abs(values - mean(ends)) <= 3.5 * diff(ends)]
}

# For a factor as for a number, twice the square of this is the mean squared difference.
input_spread <- function(column, categorical) {
  spread <- if (categorical) {
    sqrt((1 - sum((tabulate(column) / length(column))^2)) / 2)
  } else {
    column <- usual_values(column)
    sqrt(mean((column - mean(column))^2))
  }
  if (isTRUE(spread == 0)) 1 else spread
}

#' The typical value of a kernel parameter
#'
#' @param parameter List from `kernel_parameter()`. Its role is "length", "effect_scale", "period" or
#'   "slope" for one value an input, in its units; "signal" for a standard deviation; or "shape" for a
#'   number without units.
#' @param columns Integer: the inputs of the kernel's term.
#' @param amplitude Number: the term's standard deviation.
#' @param search Logical: whether the value is needed as a start, and so worth a search.
#' @noRd
parameter_start <- function(parameter, columns, scales, amplitude, search) {
  spread <- scales$spread[columns]
  count <- if (parameter$per_input) length(columns) else 1L
  (parameter$times %||% 1) * switch(parameter$role,
    # Typical pairs of rows are then correlated, however many inputs there are.
    length = spread * sqrt(length(columns)),
    effect_scale = spread,
    period = if (search) vapply(columns, strongest_period, 0, scales$sample) else spread,
    slope = amplitude / (spread * sqrt(length(columns))),
    signal = rep(amplitude / sqrt(count), count),
    shape = rep(1, count)
  )
}

# The likelihood has many peaks in a period, so start at the periodogram's highest.
strongest_period <- function(column, sample) {
  x <- sample$x[, column]
  span <- diff(range(x))
  distinct <- length(unique(x))
  if (distinct < 8L) {
    return(if (span > 0) span else 1)
  }
  x <- (x - min(x)) / span
  y <- stats::lm.fit(outer(x, 0:2, `^`), sample$y)$residuals
  cycles <- seq(1.5, (distinct - 1) / 2, by = 1 / 8)
  power <- vapply(2 * pi * cycles, function(rate) {
    sum(y * cos(rate * x))^2 + sum(y * sin(rate * x))^2
  }, 0)
  span / cycles[[which.max(power)]]
}

#' The distance by which rows are clustered and neighbours found
#'
#' @param model A model, or just its spec.
#' @return A list of each input's `scale`, by which differences are multiplied, and `categorical`.
#' @noRd
kernel_metric <- function(model) {
  scales <- model$scales
  scale <- numeric(length(scales$inputs))
  for (term in kernel_terms(model$kernel)) {
    roles <- model$parameters$role[term$slots]
    for (slot in which(roles %in% c("length", "period", "slope"))) {
      column <- term$slot_columns[[slot]]
      reach <- if (roles[[slot]] == "slope") 10 * scales$spread[[column]] else term$values[[slot]]
      scale[[column]] <- max(scale[[column]], 1 / reach)
    }
  }
  list(scale = scale, categorical = scales$categorical)
}

#' How much of a typical distance each input makes up, as a vector of length one
#' @noRd
metric_shares <- function(metric, scales) {
  reach <- metric$scale * scales$spread
  if (any(reach > 0)) reach / sqrt(sum(reach^2)) else reach
}

#' Whether the length-scales have moved enough to change blocks or neighbours
#' @noRd
metric_moved <- function(model) {
  if (is.null(model$metric)) {
    return(FALSE)
  }
  now <- metric_shares(kernel_metric(model), model$scales)
  sqrt(sum((now - metric_shares(model$metric, model$scales))^2)) > 0.1
}
