#' The data's own scales, which set starting values, bounds and priors
#'
#' Everything here changes with the units of the data, so the fit does not. The spreads leave out
#' any few far-out rows.
#'
#' @param model A model's rows.
#' @param blueprint List from `new_blueprint()`.
#' @param level Number: the largest size of the user's response.
#' @return A list: `frame_columns()`, and each column's `centre`, `spread` and greatest `reach`
#'   from the centre; the `response`'s and the `noise`'s scale, and the latter's `total` with no row
#'   left out; whether the response is `flat`; and a `sample` of rows.
#' @noRd
data_scales <- function(model, blueprint, level) {
  columns <- frame_columns(blueprint)
  categorical <- columns$categorical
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
  if (size <= 1e-14 * level) size <- total
  if (flat) size <- if (level > 0) level * 1e-3 else 1
  if (!all(is.finite(moments)) || max(size, total) > 1e100 || size < 1e-100) {
    abort("data", "The data are too large or too small to square. Change their units.")
  }
  weight <- sqrt(mean(model$weights %||% 1))
  rows <- spaced_rows(nrow(model$x), 2000L)
  pool_bundles(c(columns, list(
    centre = moments[1L, ], spread = moments[2L, ], reach = moments[3L, ], flat = flat,
    response = size, noise = size * weight, total = total * weight,
    sample = list(x = model$x[rows, , drop = FALSE], y = response[rows])
  )))
}

#' What the columns of a frame's `x` are
#' @return A list: for each column, its name in `inputs`, its `bundle` and `kind`, and whether it
#'   is `categorical` and `bare` in the formula; how some are `derived`; the formula's `specials`;
#'   which is the `time`, if any; and any `stacked` responses' `input` and `count`.
#' @noRd
frame_columns <- function(blueprint) {
  derived <- blueprint$derived
  count <- length(blueprint$inputs)
  more <- logical(length(derived$labels))
  list(
    inputs = c(blueprint$inputs, derived$labels), kind = column_kinds(derived, count),
    bundle = c(blueprint$bundle %||% blueprint$inputs, derived$labels),
    categorical = c(blueprint$categorical, more),
    bare = c(rep_len(blueprint$bare %||% TRUE, count), more), derived = derived,
    specials = blueprint$specials, time = time_input(blueprint),
    stacked = if (!is.null(blueprint$stacked)) {
      list(input = blueprint$stacked, count = length(blueprint$types[[blueprint$stacked]]$levels))
    }
  )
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
#' @param parameter List from `kernel_parameter()`. Its role is "length", "effect_scale", "period"
#'   or "slope" for one value an input, in its units; "signal" for a standard deviation; or "shape"
#'   for a number without units.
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
