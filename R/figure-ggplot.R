#' Make a ggplot of a figure
#'
#' Panels become facets. An axis label that they do not share moves into the facets' strips.
#' @noRd
ggplot_figure <- function(figure, ..., main = NULL, xlab = NULL, ylab = NULL, col = NULL,
                          asp = NULL, ylim = NULL) {
  check_dots_empty(...)
  title <- overall_title(figure, main)
  figure <- restyle(figure, main, xlab, ylab, col, asp, ylim)
  if (is_map(figure[[1L]])) {
    return(ggplot_maps(figure, title))
  }
  shared <- function(field) {
    values <- unique(lapply(figure, `[[`, field))
    if (length(values) == 1L) values[[1L]]
  }
  strips <- vapply(figure, function(panel) {
    axes <- unlist(panel[Filter(function(field) is.null(shared(field)), c("ylab", "xlab"))])
    title <- if (is.null(shared("title"))) panel$title
    paste(c(if (length(axes) > 0L) paste(axes, collapse = " against "), title), collapse = ": ")
  }, "")
  strips <- make.unique(strips, " ")
  axes <- if (length(figure) > 1L) Map(facet_axis, figure, seq_along(figure)) else list(NULL)
  geoms <- Map(panel_geoms, figure, split(factor(strips, strips), seq_along(strips)), axes)
  keys <- legend_layers(figure)
  colours <- stats::setNames(vapply(keys, `[[`, "", "colour"), vapply(keys, `[[`, "", "label"))
  types <- vapply(keys, `[[`, "", "type")
  filled <- types %in% c("band", "bars")
  glyphs <- list(
    shape = vapply(keys[!filled], `[[`, 0L, "shape"),
    linetype = unname(
      replace(line_types[types[!filled]], types[!filled] %in% names(point_shapes), 0L)
    )
  )
  same_y <- length(c(shared("y_range"), shared("ylim"))) > 0L
  ggplot2::ggplot() +
    unlist(geoms, recursive = FALSE) +
    list(
      ggplot2::labs(
        x = shared("xlab"), y = shared("ylab"),
        title = title %||% shared("title")
      ),
      if (any(!filled)) {
        ggplot2::scale_colour_manual(
          NULL,
          values = colours, breaks = names(colours)[!filled],
          guide = ggplot2::guide_legend(override.aes = glyphs)
        )
      },
      if (any(filled)) {
        ggplot2::scale_fill_manual(NULL, values = colours, breaks = names(colours)[filled])
      },
      if (isTRUE(shared("log_x"))) ggplot2::scale_x_log10(),
      if (isTRUE(shared("log_y"))) ggplot2::scale_y_log10(),
      if (!is.null(shared("ylim"))) ggplot2::coord_cartesian(ylim = shared("ylim")),
      named_x_scale(figure, axes),
      if (length(figure) > 1L) {
        wrapped <- ggplot2::label_wrap_gen(if (length(figure) %in% c(2L, 4L)) 36L else 22L)
        ggplot2::facet_wrap("panel", scales = if (same_y) "free_x" else "free", labeller = wrapped)
      }
    )
}

#' Map a facet's factor levels or dates to numeric x positions
#'
#' All facets must share one kind of x scale, here a continuous one. So each factor or date axis is
#' moved to its own range of numbers, far from any real data. `named_x_scale()` recognises the axis
#' by that range, and restores its labels.
#' @return A list of the function `place`, and the `breaks` with their `labels`. `NULL` if the
#'   axis is numeric already.
#' @noRd
facet_axis <- function(panel, number) {
  x <- x_values(panel)
  dated <- inherits(x, c("Date", "POSIXct"))
  if (!dated && is.null(panel$ticks)) {
    return(NULL)
  }
  ends <- if (dated) range(as.double(x)) else c(0, 100)
  place <- function(x) -7e10 - 1e4 * number + 100 * (as.double(x) - ends[[1L]]) / diff(ends)
  marks <- if (dated) pretty(range(x), 4L) else seq_along(panel$ticks)
  list(place = place, breaks = place(marks), labels = panel$ticks %||% attr(marks, "labels"))
}

named_x_scale <- function(figure, axes) {
  ticks <- lapply(figure, `[[`, "ticks")
  across <- ceiling(sqrt(length(figure)))
  guide <- ggplot2::guide_axis(angle = if (any(vapply(ticks, is_crowded, NA, across))) 90)
  if (length(figure) == 1L && !is.null(ticks[[1L]])) {
    names <- ticks[[1L]]
    return(ggplot2::scale_x_continuous(breaks = seq_along(names), labels = names, guide = guide))
  }
  breaks <- join_field(axes, "breaks")
  labels <- join_field(axes, "labels")
  if (length(breaks) > 0L) {
    ggplot2::scale_x_continuous(
      breaks = function(limits) {
        own <- breaks[breaks >= limits[[1L]] & breaks <= limits[[2L]]]
        if (length(own) > 0L && diff(limits) < 1e3) own else pretty(limits, 4L)
      },
      labels = function(at) {
        ifelse(at %in% breaks, labels[match(at, breaks)], format(at, trim = TRUE))
      },
      guide = guide, minor_breaks = NULL
    )
  }
}

panel_geoms <- function(panel, strip, axis) {
  placed <- function(data) {
    if (!is.null(axis) && !is.null(data$x)) data$x <- axis$place(data$x)
    data.frame(data, panel = strip)
  }
  geoms <- lapply(panel$layers, function(layer) layer_geom(layer, placed(layer$data)))
  cover <- function(name, values) {
    data <- stats::setNames(list(values), name)
    mapping <- do.call(aesthetics, stats::setNames(list(name), name))
    if (!is.null(values)) ggplot2::geom_blank(mapping, placed(data))
  }
  margins <- if (!is.null(panel$ticks)) c(0.6, length(panel$ticks) + 0.4)
  c(geoms, cover("y", panel$y_range), cover("x", margins))
}

layer_geom <- function(layer, data) {
  if (layer$type == "bars") data <- cbind(data, left = data$x - 0.3, right = data$x + 0.3)
  geom <- switch(layer$type,
    line = list(ggplot2::geom_path, c(x = "x", y = "y")),
    stairs = list(ggplot2::geom_path, c(x = "x", y = "y"), lwd = 1.6, show.legend = FALSE),
    errors = list(ggplot2::geom_linerange, c(x = "x", ymin = "y", ymax = "z")),
    spans = list(ggplot2::geom_linerange, c(x = "x", ymin = "y", ymax = "z"), lwd = 2.5),
    band = list(ggplot2::geom_ribbon, c(x = "x", ymin = "y", ymax = "z")),
    bars = list(ggplot2::geom_rect, c(xmin = "left", xmax = "right", ymin = "y", ymax = "z")),
    rug = list(ggplot2::geom_rug, c(x = "x")),
    level = list(ggplot2::geom_hline, c(yintercept = "y"), linetype = 2L, key_glyph = "path"),
    edges = list(ggplot2::geom_vline, c(xintercept = "x"), linetype = 2L, key_glyph = "path"),
    list(
      ggplot2::geom_point, c(x = "x", y = "y"),
      shape = layer$shape, show.legend = if (layer$type == "rings") FALSE else NA,
      size = if (layer$type == "points") 0.8 else 2 * point_sizes[[layer$type]]
    )
  )
  paint <- if (layer$type %in% c("band", "bars")) "fill" else "colour"
  if (is.null(layer$label)) {
    geom[[paint]] <- layer$colour
  } else {
    data$key <- layer$label
    geom[[2L]][[paint]] <- "key"
  }
  mapping <- do.call(aesthetics, as.list(geom[[2L]]))
  do.call(geom[[1L]], c(list(mapping = mapping, data = data), geom[-(1:2)]))
}

# A ggplot has only one fill scale, so the second map is filled through the colour scale. With more
# than two maps, each is rescaled to 0-1 on a shared scale, and its title gives its range.
ggplot_maps <- function(figure, title) {
  many <- length(figure) > 2L
  strips <- make.unique(vapply(figure, function(panel) {
    ends <- signif(range(panel$layers[[1L]]$data$z, finite = TRUE), 3L)
    paste0(panel$title, if (many) paste0(" (", ends[[1L]], " to ", ends[[2L]], ")"))
  }, ""), " ")
  geoms <- lapply(seq_along(figure), function(k) {
    layers <- figure[[k]]$layers
    place <- function(layer) {
      data.frame(stats::na.omit(layer$data), panel = factor(strips[[k]], strips))
    }
    cells <- place(layers[[1L]])
    if (many) cells$z <- (cells$z - min(cells$z)) / max(diff(range(cells$z)), .Machine$double.xmin)
    mapping <- list(x = quote(x), y = quote(y), fill = quote(z))
    if (k == 2L && !many) {
      mapping[c("colour", "fill")] <- expression(z, ggplot2::after_scale(colour))
    }
    sizes <- lapply(layers[[1L]]$data[c("x", "y")], function(values) diff(unique(values)[1:2]))
    c(
      ggplot2::geom_tile(do.call(ggplot2::aes, mapping), cells, width = sizes$x, height = sizes$y),
      lapply(layers[-1L], function(layer) layer_geom(layer, place(layer)))
    )
  })
  first <- figure[[1L]]
  shades <- first$layers[[1L]]$colour
  key <- function(order) ggplot2::guide_colourbar(order = order)
  ggplot2::ggplot() +
    unlist(geoms, recursive = FALSE) +
    list(
      ggplot2::labs(x = first$xlab, y = first$ylab, title = title), ggplot2::facet_wrap("panel"),
      ggplot2::scale_fill_gradientn(
        if (many) "Share of range" else sub("\n.*", "", strips[[1L]]),
        colours = shades, guide = key(1L)
      ),
      ggplot2::scale_colour_gradientn(strips[2L], colours = shades, guide = key(2L)),
      if (is.na(first$aspect)) {
        ggplot2::coord_cartesian(ylim = first[["ylim"]])
      } else {
        ggplot2::coord_fixed(first$aspect, ylim = first[["ylim"]])
      }
    )
}

aesthetics <- function(...) do.call(ggplot2::aes, lapply(list(...), as.name))
