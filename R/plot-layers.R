# The layers that draw a curve. A curve is a list of its `mean` and its band's `lower` and `upper`
# ends, at the values of an axis.

banded_curve <- function(mean, sd, level, df) {
  reach <- stats::qt((1 + level) / 2, df) * sd
  list(mean = mean, lower = mean - reach, upper = mean + reach)
}

effect_layers <- function(curve, axis, view) {
  colour <- if (axis$smooth) "#9FC7E4" else series_colours(1L)
  list(
    band_layer(curve, axis, colour, if (axis$smooth) band_label(view)),
    residual_layer(curve, axis, view$errors, "#40404080"),
    mean_layer(curve, axis, series_colours(1L), if (axis$smooth) "Mean"), rug_layer(axis)
  )
}

#' Several curves in one panel
#' @param whose Integer: for each of the figure's rows, the curve that it belongs to.
#' @noRd
level_layers <- function(curves, axis, view, labels, whose = NULL) {
  colours <- substr(series_colours(length(curves)), 1L, 7L)
  faint <- paste0(colours, if (axis$smooth) "26")
  each <- function(make) lapply(seq_along(curves), make)
  # At a factor's level, the curves' points stand side by side.
  placed <- function(k) {
    aside <- if (axis$smooth) 0 else 0.5 * (k - (length(curves) + 1) / 2) / length(curves)
    revise(axis, at = axis$at + aside)
  }
  c(
    each(function(k) band_layer(curves[[k]], placed(k), faint[[k]])),
    each(function(k) {
      own <- if (!is.null(view$errors)) replace(view$errors, !whose %in% k, NA)
      residual_layer(curves[[k]], axis, own, paste0(colours[[k]], "80"))
    }),
    each(function(k) mean_layer(curves[[k]], placed(k), colours[[k]], labels[[k]])),
    list(rug_layer(axis))
  )
}

band_layer <- function(curve, axis, colour, label = NULL) {
  new_layer(if (axis$smooth) "band" else "errors", axis$at, curve$lower, curve$upper, label, colour)
}

mean_layer <- function(curve, axis, colour, label) {
  type <- if (axis$smooth) "line" else "dots"
  new_layer(type, axis$at, curve$mean, label = label, colour = colour)
}

residual_layer <- function(curve, axis, errors, colour) {
  if (is.null(errors)) {
    return(NULL)
  }
  effect <- if (axis$smooth) {
    stats::approx(as.double(axis$at), curve$mean, as.double(axis$seen))$y
  } else {
    curve$mean[axis$seen]
  }
  known <- which(is.finite(effect + errors))
  new_layer("points", spread_out(axis, axis$seen[known]), (effect + errors)[known], colour = colour)
}

# Points at one level of a factor would hide one another. Multiples of the golden ratio spread them
# evenly, without using random numbers.
spread_out <- function(axis, places) {
  if (axis$smooth) places else places + 0.3 * ((seq_along(places) * 0.618034) %% 1 - 0.5)
}

rug_layer <- function(axis) {
  seen <- axis$seen[spaced_rows(length(axis$seen), 500L)]
  if (axis$smooth) near_curve(new_layer("rug", seen), range(as.double(axis$at)))
}

# Rows outside `xlim`, or a stray inducing point, would squeeze the curve into a corner.
near_curve <- function(layer, limits) {
  margin <- diff(limits) * if (identical(layer$type, "crosses")) 0.2 else 1e-9
  near <- which(abs(as.double(layer$data$x) - mean(limits)) <= diff(limits) / 2 + margin)
  if (length(near) > 0L) replace(layer, "data", list(layer$data[near, , drop = FALSE]))
}
