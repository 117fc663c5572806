#' The data's own scales, which set starting values, bounds and priors
#'
#' Everything here changes with the units of the data, so that the fit does not depend on them. The
#' spreads leave out any few far-out rows.
#'
#' @param data List from `new_rows()`.
#' @param blueprint List from `new_blueprint()`.
#' @param level Number: the largest size of the user's response.
#' @return A list: `frame_columns()`, and each column's `centre`, `spread` and greatest `reach`
#'   from the centre; the `response`'s and the `noise`'s scale, and the latter's `total` with no row
#'   left out; whether the response is `flat`; the `crowding`, which is the square of the number of
#'   bare inputs over the number of rows; and a `sample` of rows.
#' @noRd
data_scales <- function(data, blueprint, level) {
  columns <- frame_columns(blueprint)
  categorical <- columns$categorical
  rows <- spaced_rows(nrow(data$x), 10000L)
  moments <- vapply(seq_along(categorical), function(k) {
    column <- data$x[, k]
    ends <- c(min(column), max(column))
    some <- column[rows]
    if (any(some != some[[1L]])) column <- some
    c(mean(column), input_spread(column, categorical[[k]]), max(abs(ends - mean(column))))
  }, numeric(3L))
  response <- data$targets[, ncol(data$targets)]
  total <- sqrt(mean(response^2))
  if (is.na(total)) abort("data", "The responses or their weights are too extreme to fit.")
  flat <- total <= 1e-14 * level
  usual <- usual_values(response[rows])
  # Far-out rows also shift the least-squares trend, and with it all the other rows.
  shifted <- length(usual) < length(rows) && ncol(data$targets) > 1L
  size <- sqrt(mean((usual - if (shifted) mean(usual) else 0)^2))
  if (size <= 1e-14 * level) size <- total
  if (flat) size <- if (level > 0) level * 1e-3 else 1
  if (!all(is.finite(moments)) || max(size, total) > 1e100 || size < 1e-100) {
    abort("data", "The data are too large or too small to square. Change their units.")
  }
  weight <- sqrt(mean(data$weights %||% 1))
  rows <- spaced_rows(nrow(data$x), 2000L)
  pool_bundles(c(columns, list(
    centre = moments[1L, ], spread = moments[2L, ], reach = moments[3L, ], flat = flat,
    crowding = min(sum(columns$bare & columns$kind == "input"), nrow(data$x))^2 / nrow(data$x),
    response = size, noise = size * weight, total = total * weight,
    sample = list(x = data$x[rows, , drop = FALSE], y = response[rows])
  )))
}

#' What the columns of a frame's `x` are
#' @return A list: for each column, its name in `inputs`, its `bundle` and `kind`, and whether it
#'   is `categorical` and `bare` in the formula, unless a table has taken it; how some are
#'   `derived`; the formula's `specials`; which is the `time`, if any, and the periods of its
#'   `calendar`; and any `stacked` responses' `input` and `count`.
#' @noRd
frame_columns <- function(blueprint) {
  derived <- blueprint$derived
  count <- length(blueprint$inputs)
  labels <- derived_labels(derived)
  more <- logical(length(labels))
  bare <- blueprint$bare
  time <- derived[["time"]] %||% time_input(blueprint)
  untabled <- replace(bare, tabled_columns(derived, bare = TRUE), FALSE)
  list(
    inputs = c(blueprint$inputs, labels), kind = column_kinds(derived, count),
    bundle = c(blueprint$bundle, labels),
    categorical = c(blueprint$categorical, more),
    bare = c(if (any(untabled)) untabled else bare, more), derived = derived,
    specials = blueprint$specials, time = time, calendar = calendar_periods(blueprint, time),
    stacked = if (!is.null(blueprint$stacked)) {
      list(input = blueprint$stacked, count = length(blueprint$types[[blueprint$stacked]]$levels))
    }
  )
}
