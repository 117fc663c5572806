#' Draw a figure with base graphics
#'
#' A single panel leaves `mfrow` alone, so the user can place it in a layout and draw on it.
#' @param ... Passed to `plot()` for each panel.
#' @noRd
draw_figure <- function(figure, ...) {
  given <- list(...)
  styled <- (names(given) %||% character(length(given))) %in% style_names
  title <- overall_title(figure, given[["main"]])
  figure <- do.call(restyle, c(list(figure), given[styled]))
  if (length(figure) > 1L) {
    top <- 2 + any(grepl("\n", unlist(lapply(figure, `[[`, "title")), fixed = TRUE))
    sizes <- graphics::par(c("cex", "mex")) # which setting `mfrow` resets
    before <- graphics::par(
      mfrow = rev(grDevices::n2mfrow(length(figure))), oma = c(0, 0, 2 * length(title), 0),
      mar = c(4, 4, top, if (is_map(figure[[1L]])) 4.5 else 1)
    )
    on.exit(graphics::par(c(before["mfrow"], sizes, before[-1L])))
  }
  below <- if (isTRUE(figure[[1L]]$legend_below)) legend_layers(figure)
  labels <- vapply(below, `[[`, "", "label")
  if (length(below) > 0L) {
    width <- graphics::par(if (length(figure) > 1L) "din" else "fin")[[1L]]
    columns <- clamp(width %/% legend_width(below), 1L, length(below))
    lines <- 0.8 * ceiling(length(below) / columns)
    margins <- if (length(figure) > 1L) {
      graphics::par(oma = graphics::par("oma") + c(lines + 0.8, 0, 0, 0))
    } else {
      graphics::par(mar = c(5 + lines, 4, 2, 1))
    }
    on.exit(graphics::par(margins), add = TRUE, after = FALSE)
  }
  for (panel in figure) {
    keys <- Filter(function(key) !key$label %in% labels, legend_layers(list(panel)))
    labels <- c(labels, vapply(keys, `[[`, "", "label"))
    draw_panel(panel, keys, given[!styled])
  }
  if (length(below) > 0L) {
    region <- if (length(figure) > 1L) "ndc" else "nfc"
    draw_legend(
      below, FALSE, graphics::grconvertX(0.5, region), graphics::grconvertY(0, region),
      columns = columns, xjust = 0.5, yjust = 0, xpd = NA
    )
  }
  if (length(title) > 0L) graphics::title(title, outer = TRUE)
}

draw_panel <- function(panel, keys, given) {
  if (isTRUE(panel$log_y)) {
    before <- options(scipen = 3L)
    on.exit(options(before))
  }
  x <- x_values(panel) %||% 1
  y <- y_extent(panel)
  filled <- is_map(panel)
  if (!filled) { # room for the legend
    y[[2L]] <- y[[2L]] + diff(y) * 0.13 * ceiling(length(keys) / legend_columns(keys))
  }
  if (!is.null(panel$ticks)) x <- c(0.5, length(panel$ticks) + 0.5)
  turned <- turned_lines(panel$ticks)
  if (turned > 0) {
    margins <- graphics::par(mar = pmax(graphics::par("mar"), c(turned + 2.5, 0, 0, 0)))
    on.exit(graphics::par(margins), add = TRUE)
  }
  settings <- list(
    x = range(x), y = y, ylim = panel[["ylim"]], type = "n",
    xlab = if (turned > 0) "" else panel$xlab, ylab = panel$ylab, main = panel$title,
    log = paste0(if (panel$log_x) "x", if (isTRUE(panel$log_y)) "y", ""),
    xaxt = if (!is.null(panel$ticks)) "n", font.main = 1L,
    cex.main = 1, xaxs = if (filled) "i" else "r", yaxs = if (filled) "i" else "r",
    asp = panel[["aspect"]], cex.lab = fitting_size(panel$ylab)
  )
  do.call(graphics::plot, utils::modifyList(settings, given), quote = TRUE)
  if (!is.null(panel$ticks)) {
    style <- if (turned > 0) list(las = 2L, cex.axis = 0.7) else list(las = 1L, cex.axis = 1)
    do.call(graphics::axis, c(list(1L, seq_along(panel$ticks), panel$ticks), style))
    if (turned > 0) graphics::title(xlab = panel$xlab, line = turned + 1.3)
  }
  lapply(panel$layers, draw_layer)
  if (length(keys) > 0L) draw_legend(keys, filled, "top")
}

# The text size at which a y label, centred on its axis, does not run past the top of the panel.
fitting_size <- function(label) {
  room <- graphics::par("pin")[[2L]] + 2 * graphics::par("mai")[[3L]]
  clamp(room / max(graphics::strwidth(label, "inches"), 0.1), 0.6, 1)
}

# The lines of margin that rotated tick labels need, or zero if the labels fit without rotation.
turned_lines <- function(ticks) {
  widest <- max(graphics::strwidth(paste0(ticks, "m"), "inches"))
  if (length(ticks) * widest <= graphics::par("pin")[[1L]]) {
    return(0)
  }
  line <- graphics::par("csi") * graphics::par("mex")
  min(0.7 * widest, graphics::par("fin")[[2L]] / 2.5) / line
}

draw_layer <- function(layer) {
  data <- layer$data
  colour <- layer$colour
  switch(layer$type,
    line = ,
    stairs = graphics::lines(data$x, data$y, col = colour, lwd = line_widths[[layer$type]]),
    errors = graphics::segments(data$x, data$y, data$x, data$z, col = colour),
    spans = graphics::segments(
      data$x, data$y, data$x, data$z,
      col = colour, lwd = line_widths[["spans"]], lend = 1L
    ),
    band = graphics::polygon(
      c(data$x, rev(data$x)), c(data$y, rev(data$z)),
      col = colour, border = NA
    ),
    bars = graphics::rect(data$x - 0.3, data$y, data$x + 0.3, data$z, col = colour, border = NA),
    level = graphics::abline(h = data$y, col = colour, lty = 2L),
    edges = graphics::abline(v = data$x, col = colour, lty = 2L),
    rug = graphics::rug(as.double(data$x), 0.025, col = colour, quiet = TRUE),
    raster = draw_raster(data, colour),
    graphics::points(data[1:2], pch = layer$shape, cex = point_sizes[[layer$type]], col = colour)
  )
}

# The colour key stands in the right margin.
draw_raster <- function(data, colours) {
  grid <- lapply(data[c("x", "y")], function(values) unique(as.double(values)))
  z <- matrix(data$z, length(grid$x))
  limits <- range(z, finite = TRUE)
  flat <- diff(limits) <= 1e-9 * max(abs(limits))
  if (flat) limits <- range(span(limits[[1L]], 2L))
  # Draw one raster image where possible, because cells drawn one by one leave seams.
  whole <- identical(grDevices::dev.capabilities()$rasterImage, "yes") &&
    !graphics::par("xlog") && !graphics::par("ylog") && all(vapply(grid, is_even, NA))
  graphics::image(grid$x, grid$y, z, zlim = limits, col = colours, add = TRUE, useRaster = whole)
  if (!flat) {
    graphics::contour(
      grid$x, grid$y, z, nlevels = 6L, col = "#FFFFFF99", drawlabels = FALSE, add = TRUE
    )
  }
  box <- graphics::par("usr")
  sides <- box[[2L]] + graphics::par("cxy")[[1L]] * graphics::par("cex") * c(0.6, 1.6)
  height <- function(values) box[[3L]] + diff(box[3:4]) * (values - limits[[1L]]) / diff(limits)
  steps <- height(seq(limits[[1L]], limits[[2L]], length.out = length(colours) + 1L))
  graphics::rect(
    sides[[1L]], steps[-length(steps)], sides[[2L]], steps[-1L], col = colours, border = colours,
    xpd = NA
  )
  marks <- Filter(function(mark) mark >= limits[[1L]] && mark <= limits[[2L]], pretty(limits))
  graphics::text(
    sides[[2L]], height(marks), format(marks, trim = TRUE), pos = 4L, offset = 0.2, cex = 0.8,
    xpd = NA
  )
}

is_even <- function(values) diff(range(diff(values))) < 1e-9 * mean(diff(values))

# The inches that one column of a legend needs.
legend_width <- function(keys) {
  labels <- c("", vapply(keys, `[[`, "", "label"))
  1.15 * max(graphics::strwidth(paste0(labels, "MMM"), "inches", cex = 0.8))
}

legend_columns <- function(keys) {
  fitting <- graphics::par("pin")[[1L]] %/% legend_width(keys)
  max(min(length(keys), 2L + (length(keys) > 6L), fitting), 1L)
}

#' @param ... Where to put the legend, as for `legend()`.
#' @noRd
draw_legend <- function(keys, boxed, ..., columns = legend_columns(keys)) {
  labels <- vapply(keys, `[[`, "", "label")
  types <- vapply(keys, `[[`, "", "type")
  graphics::legend(
    ...,
    legend = labels, col = vapply(keys, `[[`, "", "colour"), ncol = columns, cex = 0.8,
    text.width = 1.15 * max(graphics::strwidth(labels, cex = 0.8)),
    pch = vapply(keys, `[[`, 0L, "shape"),
    pt.cex = ifelse(types %in% c("band", "bars", "rings"), 2, 1),
    lty = line_types[types], lwd = ifelse(types %in% names(line_widths), line_widths[types], 1),
    bty = if (boxed) "o" else "n", bg = "white"
  )
}
