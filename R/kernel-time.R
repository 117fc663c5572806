# The term in time, wherever the formula has it: a level, a drift, a line and any cycles. The
# automatic kernel's node describes it with two fields.
#
#   series   the `span` of the times, its number of `steps`, and the sds of the `change` in one step
#            and of the `level`; any typical length-scale of its `weather`, in steps; whether the
#            trend already `holds` the line; and any factor of a `panel`, with those two sds for its
#            levels' `own` departures
#   cycles   for each, its `period`, its number of `harmonics` and its `sd`; whether the period is
#            `whole`, and so held; whether it follows the `local` clock; and `by`, any inputs
#            that name the series of a panel, if each series has its own cycle
#
# A series may also have a `growth`. Its level, drift and cycles, and its `noise` if that is true,
# are then in proportion to a line that is zero at the time `origin` and one at the `middle`.

time_name <- function(scales) scales$inputs[[scales$time]]

#' The typical value of each parameter of a term in time
#'
#' One series is too short to show how its trend behaves, so these were chosen on other series. At
#' these values the level, the drift and the line move a series about equally far over its span.
#' @param sizes List of the sds of the `change` and the `level`.
#' @noRd
series_typical <- function(series, sizes = series) {
  by <- as.list(series_shares)
  # White noise makes half of the variance of a change, and none of it lasts.
  lasting <- sqrt(max(sizes[["level"]]^2 - sizes$change^2 / 2, sizes[["level"]]^2 / 10))
  sd <- min(by$sd * sizes$change * sqrt(series$steps), by$most * lasting)
  weather <- series[["weather"]] %||% 1
  list(
    lengthscale = by$length * series$span, signal_sd = sd, stretch = by$stretch,
    slope_sd = by$slope * sd * sqrt(12) / series$span, noise_sd = by$noise * sizes$change,
    weather_length = weather * series$span / series$steps,
    weather_sd = sizes$change * sqrt(weather) / 2
  )
}

# Each part's `sd` is a share of that of a random walk with the series' own changes, but at `most`
# a multiple of the level's. The drift's
# `length`-scale is a share of the span, and the level's is longer by the `stretch`.
# The `slope` and the `noise` are multiples of what that sd and the changes would give. A cycle's
# `memory` is in standard deviations of the times.
series_shares <- c(
  sd = 0.4, most = 0.7, length = 0.5, stretch = 2, slope = 1.5, noise = 0.4, memory = 30, decay = 1
)

#' A level, which is nearly a random walk; a smooth drift; any weather, which is noise that lasts a
#' few steps; and a line, which lets a forecast keep rising
#' @param own Logical: whether each level of a factor is to have this term.
#' @noRd
level_terms <- function(series, scales, prefix = "", own = FALSE) {
  typical <- series_typical(series, if (own) series[["own"]] %||% series else series)
  parameter <- function(name, role) {
    c(kernel_parameter(NULL, role, role %in% c("length", "slope")), typical = typical[[name]])
  }
  term <- function(type, ..., name = "") {
    written_term(type, paste0(prefix, name), time_name(scales), ...)
  }
  level <- term(
    "two_scales",
    lengthscale = parameter("lengthscale", "length"), signal_sd = parameter("signal_sd", "signal"),
    rough.signal_sd = parameter("signal_sd", "signal"),
    rough.stretch = parameter("stretch", "shape")
  )
  weather <- if (!is.null(series[["weather"]])) {
    term(
      "matern12",
      lengthscale = parameter("weather_length", "length"),
      signal_sd = parameter("weather_sd", "signal"), name = "weather."
    )
  }
  line <- if (own || !isTRUE(series[["holds"]])) {
    term("linear", slope_sd = parameter("slope_sd", "slope"))
  }
  level <- add_kernels(list(level, weather))
  add_kernels(list(if (own) level else growing(level, series, scales), line))
}

#' Whether a formula's term is an `s()` in time, whose kernel the user has left to the package
#' @noRd
is_time_smooth <- function(special, scales) {
  !is.null(scales$time) && identical(smoothed_input(special, scales), time_name(scales))
}

#' A node's cycles, each of whose shapes drifts as a random walk would
#' @noRd
cycle_terms <- function(node, scales) {
  time <- if (length(node$cycles) > 0L) time_name(scales)
  # A number in `s()` need not be a time at all, so its cycles are shown as a part of that term.
  smooth <- if (!is_dated(scales)) Find(function(one) is_time_smooth(one, scales), scales$specials)
  lapply(seq_along(node$cycles), function(k) {
    cycle <- node$cycles[[k]]
    prefix <- paste0("season", k, ".")
    memory <- series_shares[["memory"]]
    drift <- written_term(
      "matern12", prefix, time, memory = kernel_parameter(NULL, "effect_scale", times = memory)
    )
    drift[c("template", "places")] <- list(c(0, 1), 1L)
    term <- cycle_shape(cycle, prefix, scales) * drift
    by <- cycle[["by"]]
    if (is.null(by)) term <- growing(term, node$series, scales)
    if (!is.null(by)) term <- term * alike(by, prefix, scales)
    label <- smooth$label %||% paste0("season", k)
    replace(term, c("shown", "joins"), list(label, !is.null(smooth)))
  })
}

# How alike the cycles of two series are: not at all for a factor, and otherwise by their distance.
alike <- function(by, prefix, scales) {
  if (all(scales$categorical[scales$inputs %in% by])) {
    return(same_level(by))
  }
  term <- written_term("matern52", prefix, by, lengthscale = kernel_parameter(NULL, "length", TRUE))
  replace(term, c("template", "places"), list(c(0 * seq_along(by), 1), seq_along(by)))
}

# The cycles of a saved fit may have no count of harmonics, and are then periodic kernels.
cycle_shape <- function(cycle, prefix, scales) {
  input <- scales$inputs[if (isTRUE(cycle[["local"]])) scales$kind == "clock" else scales$time]
  counted <- !is.null(cycle[["harmonics"]])
  shape <- list(
    kernel_parameter(NULL, "shape", TRUE, if (counted) series_shares[["decay"]] else 1),
    period = c(kernel_parameter(NULL, "period", TRUE), typical = cycle$period),
    signal_sd = kernel_parameter(NULL, "signal", times = cycle$sd / scales$response)
  )
  names(shape)[[1L]] <- if (counted) "decay" else "lengthscale"
  term <- do.call(written_term, c(list(if (counted) "cycle" else "periodic", prefix, input), shape))
  term$constants <- if (counted) c(scales$centre[[scales$time]], cycle$harmonics)
  replace(term, c("ard", "fix"), list(FALSE, if (cycle$whole) "period"))
}

# In a series, time has a term of its own.
joint_inputs <- function(node, scales) {
  replace(scales$bare, if ("series" %in% node$features) scales$time, FALSE)
}

growing <- function(term, series, scales) {
  growth <- series[["growth"]]
  if (is.null(growth)) {
    return(term)
  }
  line <- fixed_term("linear", time_name(scales), 1 / abs(growth$middle - growth$origin))
  term * replace(line, "constants", growth$origin)
}

#' The relative variance of the noise at some encoded rows, which is one unless it grows with time
#' @noRd
grown_variance <- function(likelihood, x) {
  growth <- likelihood[["growth"]]
  if (is.null(growth)) {
    return(1)
  }
  pmax((x[, growth$column] - growth$origin) / (growth$middle - growth$origin), 0.05)^2
}

is_lone_series <- function(spec) {
  "series" %in% auto_node(spec$kernel$source)$features && is_alone(spec$scales)
}
