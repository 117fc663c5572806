# A figure is a list of panels, described once and drawn by base graphics or by ggplot2.

#' @param xlab,ylab,title Strings.
#' @param layers List of `new_layer()` values, from back to front. `NULL`s are dropped.
#' @param ticks Character or `NULL`: names for the positions 1, 2, ... along x.
#' @noRd
new_panel <- function(xlab, ylab, layers, title = NULL, ticks = NULL, log_x = FALSE) {
  layers <- Filter(Negate(is.null), layers)
  list(xlab = xlab, ylab = ylab, layers = layers, title = title, ticks = ticks, log_x = log_x)
}

#' @param type String: "line", "points" (many), "dots" (few), "crosses"; a "band" or "bars" from `y`
#'   to `z`; a "raster" of `z` on a grid; a "level" at `y`; or "edges" at `x`.
#' @param label String or `NULL`: the entry in the legend.
#' @noRd
new_layer <- function(type, x = NULL, y = NULL, z = NULL, label = NULL, colour = "grey25") {
  data <- Filter(Negate(is.null), list(x = x, y = y, z = z))
  if (all(lengths(data) > 0L)) {
    list(type = type, data = as.data.frame(data), label = label, colour = colour)
  }
}

series_colours <- function(count) {
  safe <- unname(grDevices::palette.colors(8L)[c(6L, 7L, 4L, 2L, 8L, 1L, 3L)])
  if (count <= length(safe)) safe[seq_len(count)] else grDevices::hcl.colors(count, "Dark 3")
}

point_shapes <- c(points = 16L, dots = 16L, crosses = 3L)
line_types <- c(line = 1L, level = 2L, edges = 2L)

is_crowded <- function(ticks) length(ticks) * max(nchar(ticks) + 1L) > 55L

raster_colours <- function() grDevices::hcl.colors(64L)

# The first layer with each label.
legend_layers <- function(figure) {
  layers <- Filter(
    function(layer) !is.null(layer$label), do.call(c, lapply(figure, `[[`, "layers"))
  )
  layers[!duplicated(lapply(layers, `[[`, "label"))]
}
