#' Draw a figure with base graphics
#'
#' A single panel leaves the layout alone, so that it can be placed and drawn on.
#' @param ... Passed to `plot()` for each panel.
#' @noRd
draw_figure <- function(figure, ...) {
  if (length(figure) > 1L) {
    before <- graphics::par(mfrow = rev(grDevices::n2mfrow(length(figure))), mar = c(4, 4, 2, 1))
    on.exit(graphics::par(before))
  }
  keys <- legend_layers(figure)
  for (number in seq_along(figure)) draw_panel(figure[[number]], if (number == 1L) keys, ...)
}

draw_panel <- function(panel, keys, ...) {
  x <- bind_rows(Filter(Negate(is.null), lapply(panel$layers, function(layer) layer$data$x))) %||% 1
  y <- range(unlist(lapply(panel$layers, function(layer) {
    c(layer$data$y, if (layer$type != "raster") layer$data$z)
  })), finite = TRUE)
  filled <- panel$layers[[1L]]$type == "raster"
  if (!filled) { # room for the legend
    y[[2L]] <- y[[2L]] + diff(y) * 0.13 * ceiling(length(keys) / legend_columns(keys))
  }
  if (!is.null(panel$ticks)) x <- c(0.5, length(panel$ticks) + 0.5)
  settings <- list(
    x = range(x), y = y, type = "n", xlab = panel$xlab, ylab = panel$ylab, main = panel$title,
    log = if (panel$log_x) "x" else "", xaxt = if (!is.null(panel$ticks)) "n", font.main = 1L,
    cex.main = 1, xaxs = if (filled) "i" else "r", yaxs = if (filled) "i" else "r"
  )
  do.call(graphics::plot, utils::modifyList(settings, list(...)))
  if (!is.null(panel$ticks)) {
    crowded <- is_crowded(panel$ticks)
    graphics::axis(
      1L, seq_along(panel$ticks), panel$ticks,
      las = if (crowded) 2L else 1L,
      cex.axis = if (crowded) 0.7 else 1
    )
  }
  lapply(panel$layers, draw_layer)
  if (length(keys) > 0L) draw_legend(keys, filled)
}

draw_layer <- function(layer) {
  data <- layer$data
  colour <- layer$colour
  switch(layer$type,
    line = graphics::lines(data$x, data$y, col = colour, lwd = 2),
    band = graphics::polygon(
      c(data$x, rev(data$x)), c(data$y, rev(data$z)),
      col = colour, border = NA
    ),
    bars = graphics::rect(data$x - 0.3, data$y, data$x + 0.3, data$z, col = colour, border = NA),
    level = graphics::abline(h = data$y, col = colour, lty = 2L),
    edges = graphics::abline(v = data$x, col = colour, lty = 2L),
    raster = {
      grid <- lapply(data[c("x", "y")], function(values) unique(as.double(values)))
      z <- matrix(data$z, length(grid$x))
      graphics::image(grid$x, grid$y, z, col = raster_colours(), add = TRUE)
      if (diff(range(z)) > 1e-9 * max(abs(z))) {
        graphics::contour(grid$x, grid$y, z, nlevels = 6L, col = "white", add = TRUE)
      }
    },
    graphics::points(
      data$x, data$y,
      pch = point_shapes[[layer$type]],
      cex = if (layer$type == "points") 0.5 else 1, col = colour
    )
  )
}

legend_columns <- function(keys) if (length(keys) > 2L) 2L else 1L

draw_legend <- function(keys, boxed) {
  labels <- vapply(keys, `[[`, "", "label")
  types <- vapply(keys, `[[`, "", "type")
  graphics::legend(
    "top", labels,
    col = vapply(keys, `[[`, "", "colour"), ncol = legend_columns(keys), cex = 0.8,
    text.width = 1.15 * max(graphics::strwidth(labels, cex = 0.8)),
    pch = c(point_shapes, band = 15L, bars = 15L)[types],
    pt.cex = ifelse(types %in% c("band", "bars"), 2, 1),
    lty = line_types[types], lwd = ifelse(types == "line", 2, 1),
    bty = if (boxed) "o" else "n", bg = "white"
  )
}
