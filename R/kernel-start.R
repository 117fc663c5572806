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
