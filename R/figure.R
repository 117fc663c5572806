# A figure is a list of panels, described once and drawn by base graphics or by ggplot2.

#' Callers may add these fields to a panel: `ylim`, which clips it; `y_range`, which its y axis must
#' cover; `log_y`; an `aspect` ratio; and `legend_below`, to put the legend under the figure.
#' @param xlab,ylab,title Strings.
#' @param layers List of `new_layer()` values, from back to front. `NULL`s are dropped.
#' @param ticks Character or `NULL`: names for the positions 1, 2, ... along x.
#' @noRd
new_panel <- function(xlab, ylab, layers, title = NULL, ticks = NULL, log_x = FALSE) {
  layers <- Filter(Negate(is.null), layers)
  long <- nchar(ticks) > 24L
  if (any(long)) ticks[long] <- paste0(substr(ticks[long], 1L, 22L), "...")
  list(xlab = xlab, ylab = ylab, layers = layers, title = title, ticks = ticks, log_x = log_x)
}

#' @param type String: "line", "stairs" (a broad line), "points" (many), "dots" (few), "crosses",
#'   "rings"; a "band", "bars", "errors" or "spans" (broad errors) from `y` to `z`; a "raster" of
#'   `z` on a grid; a "level" at `y`; or "edges" or a "rug" at `x`.
#' @param label String or `NULL`: the entry in the legend.
#' @param shape Integer: the plotting symbol (`pch`) of the points and of the legend entry.
#' @noRd
new_layer <- function(type, x = NULL, y = NULL, z = NULL, label = NULL, colour = "grey25",
                      shape = unname(point_shapes[type])) {
  data <- Filter(Negate(is.null), list(x = x, y = y, z = z))
  if (all(lengths(data) > 0L)) {
    list(type = type, data = as.data.frame(data), label = label, colour = colour, shape = shape)
  }
}

series_colours <- function(count) {
  safe <- unname(grDevices::palette.colors(8L)[c(6L, 7L, 4L, 2L, 8L, 1L, 3L)])
  # The first seven suit readers who are colour-blind. Later ones are at least far apart.
  more <- c("purple3", "tan4", "olivedrab3", "magenta", "grey55", "navy", "maroon4", "cyan3", "red")
  c(safe, more, grDevices::hcl.colors(max(count - 16L, 0L), "Dark 3"))[seq_len(count)]
}

point_shapes <- c(points = 16L, dots = 16L, crosses = 3L, rings = 1L, band = 15L, bars = 15L)

line_types <- c(line = 1L, stairs = 1L, level = 2L, edges = 2L, errors = 1L, spans = 1L)

point_sizes <- c(points = 0.5, dots = 1, crosses = 1, rings = 2.2)

line_widths <- c(line = 2, stairs = 5, level = 1, edges = 1, spans = 7)

#' Whether an axis's tick labels must be rotated to fit
#' @param across Integer: how many panels stand side by side.
#' @noRd
is_crowded <- function(ticks, across = 1L) {
  length(ticks) * max(nchar(ticks) + 1L, 0L) * across > 55L
}

x_values <- function(panel) {
  bind_rows(Filter(Negate(is.null), lapply(panel$layers, function(layer) layer$data$x)))
}

y_extent <- function(panel) {
  values <- lapply(panel$layers, function(layer) {
    c(layer$data$y, if (layer$type != "raster") layer$data$z)
  })
  range(unlist(values), panel$y_range, finite = TRUE)
}

#' Give the panels that show the same quantity the same y axis
#' @noRd
share_y <- function(figure) {
  labels <- vapply(figure, `[[`, "", "ylab")
  lapply(figure, function(panel) {
    panel$y_range <- range(lapply(figure[labels == panel$ylab], y_extent))
    replace(panel, "legend_below", length(figure) > 1L) # a legend inside would stretch one y axis
  })
}

is_map <- function(panel) identical(panel$layers[[1L]]$type, "raster")

#' Apply the user's labels, aspect ratio and colours
#' @param col A map's palette, or the colours of the lines and dots.
#' @noRd
restyle <- function(figure, main = NULL, xlab = NULL, ylab = NULL, col = NULL, asp = NULL,
                    ylim = NULL) {
  check_colours(col)
  if (!is.null(ylim) && (length(ylim) != 2L || !all(is.finite(ylim)))) {
    reject("ylim", "two numbers", ylim)
  }
  if (!is.null(overall_title(figure, NULL))) figure <- lapply(figure, replace, "title", list(NULL))
  lapply(seq_along(figure), function(number) {
    panel <- figure[[number]]
    own <- function(values) values[[(number - 1L) %% length(values) + 1L]]
    given <- Filter(length, list(xlab = xlab, ylab = ylab, aspect = asp))
    if (length(main) == length(figure)) given$title <- main
    panel[names(given)] <- lapply(given, own)
    if (!is.null(ylim)) panel$ylim <- ylim
    if (is_map(panel)) {
      shades <- if (length(col) == 1L) c("white", col) else col %||% grDevices::hcl.colors(64L)
      panel$layers[[1L]]$colour <- grDevices::colorRampPalette(shades)(64L)
    } else if (length(col) > 0L) {
      marks <- which(vapply(panel$layers, `[[`, "", "type") %in% c("line", "dots"))
      if (length(marks) == 0L) marks <- 1L
      colours <- rep_len(col, length(marks))
      panel$layers[marks] <- Map(replace, panel$layers[marks], "colour", colours)
    }
    panel
  })
}

check_colours <- function(col) {
  if (!is.null(col) && is.null(tryCatch(grDevices::col2rgb(col), error = function(error) NULL))) {
    reject("col", "colours", col)
  }
  col
}

style_names <- c("main", "xlab", "ylab", "col", "asp", "ylim")

# One title for several panels goes above them all.
overall_title <- function(figure, main) {
  titles <- unique(lapply(figure, `[[`, "title"))
  common <- if (length(figure) > 1L && length(titles) == 1L) titles[[1L]]
  if (length(main) != length(figure)) main[1L] %||% common
}

# The layers that get a legend entry: the first with each label. Annotations (stairs and rings) are
# listed last.
legend_layers <- function(figure) {
  layers <- Filter(function(layer) !is.null(layer$label), join_field(figure, "layers"))
  layers <- layers[!duplicated(lapply(layers, `[[`, "label"))]
  layers[order(vapply(layers, `[[`, "", "type") %in% c("stairs", "rings"))]
}

# Evenly spaced values of the column's own class.
span <- function(column, count, limits = NULL) {
  limits <- range(as.double(limits %||% column), finite = TRUE)
  if (diff(limits) == Inf) abort("data", "A variable's range is too wide to draw.")
  if (limits[[1L]] == limits[[2L]]) limits <- limits + c(-0.1, 0.1) * (abs(limits) + (limits == 0))
  decode_column(seq(limits[[1L]], limits[[2L]], length.out = count), column_type(column))
}
