#' The data's own scales, which set starting values and bounds
#'
#' Everything here changes with the units of the data, so the fit does not.
#'
#' @param frame List from `frame_from_formula()` or `frame_from_xy()`.
#' @param response Numeric: the response less its offset and least-squares trend.
#' @return A list: `inputs`, `categorical`, and each input's `centre` and `spread`; the `response`'s
#'   and the `noise`'s scale; whether the response is `flat`; and a `sample` of rows.
#' @noRd
data_scales <- function(frame, response) {
  categorical <- unname(frame$blueprint$categorical)
  rows <- spaced_rows(nrow(frame$x), 1e5)
  moments <- vapply(seq_along(categorical), function(k) {
    column <- frame$x[rows, k]
    c(mean(column), input_spread(column, categorical[[k]]))
  }, numeric(2L))
  size <- sqrt(mean(response^2))
  level <- max(abs(range(frame$y)))
  flat <- size <= 1e-14 * level
  if (flat) size <- if (level > 0) level * 1e-3 else 1
  if (!all(is.finite(moments)) || size > 1e100 || size < 1e-100) {
    abort("data", "The data are too large or too small to square. Change their units.")
  }
  rows <- spaced_rows(nrow(frame$x), 2000L)
  list(
    inputs = frame$blueprint$inputs, categorical = categorical,
    centre = moments[1L, ], spread = moments[2L, ], flat = flat,
    response = size, noise = size * sqrt(mean(frame$weights %||% 1)),
    sample = list(x = frame$x[rows, , drop = FALSE], y = response[rows])
  )
}

# For a factor as for a number, twice the square of this is the mean squared difference.
input_spread <- function(column, categorical) {
  spread <- if (categorical) {
    sqrt((1 - sum((tabulate(column) / length(column))^2)) / 2)
  } else {
    sqrt(mean((column - mean(column))^2))
  }
  if (spread > 0) spread else 1
}

#' The typical value of a kernel parameter
#'
#' @param role String: "length", "period" or "slope" for one value an input, in its units; "signal"
#'   for a standard deviation; "shape" for a number without units.
#' @param columns Integer: the inputs of the kernel's term.
#' @param amplitude Number: the term's standard deviation.
#' @param search Logical: whether the value is needed as a start, and so worth a search.
#' @noRd
parameter_start <- function(role, columns, scales, amplitude, search) {
  spread <- scales$spread[columns]
  switch(role,
    # Typical pairs of rows are then correlated, however many inputs there are.
    length = spread * sqrt(length(columns)),
    period = if (search) vapply(columns, strongest_period, 0, scales$sample) else spread,
    slope = amplitude / (spread * sqrt(length(columns))),
    signal = amplitude,
    shape = rep(1, length(columns))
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
