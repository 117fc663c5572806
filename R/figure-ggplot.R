#' Make a ggplot of a figure
#'
#' Panels become facets. An axis label that they do not share moves into the facets' strips.
#' @noRd
ggplot_figure <- function(figure) {
  shared <- function(field) {
    values <- unique(lapply(figure, `[[`, field))
    if (length(values) == 1L) values[[1L]]
  }
  strips <- vapply(figure, function(panel) {
    axes <- unlist(panel[Filter(function(field) is.null(shared(field)), c("ylab", "xlab"))])
    panel$title %||% paste(axes, collapse = " against ")
  }, "")
  geoms <- Map(
    panel_geoms, figure, split(factor(strips, strips), seq_along(strips)), length(figure) > 1L
  )
  keys <- legend_layers(figure)
  colours <- stats::setNames(vapply(keys, `[[`, "", "colour"), vapply(keys, `[[`, "", "label"))
  types <- vapply(keys, `[[`, "", "type")
  filled <- types %in% c("band", "bars")
  glyphs <- list(
    shape = unname(point_shapes[types[!filled]]),
    linetype = unname(
      replace(line_types[types[!filled]], types[!filled] %in% names(point_shapes), 0L)
    )
  )
  ticks <- shared("ticks")
  ggplot2::ggplot() +
    unlist(geoms, recursive = FALSE) +
    list(
      ggplot2::labs(x = shared("xlab"), y = shared("ylab"), title = shared("title")),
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
      if (figure[[1L]]$layers[[1L]]$type == "raster") {
        ggplot2::scale_fill_gradientn(
          NULL,
          colours = raster_colours(), limits = 0:1, breaks = 0:1, labels = c("Least", "Most")
        )
      },
      if (isTRUE(shared("log_x"))) ggplot2::scale_x_log10(),
      if (!is.null(ticks)) {
        guide <- ggplot2::guide_axis(angle = if (is_crowded(ticks)) 90 else 0)
        ggplot2::scale_x_continuous(breaks = seq_along(ticks), labels = ticks, guide = guide)
      },
      if (length(figure) > 1L) ggplot2::facet_wrap("panel", scales = "free")
    )
}

# Facets share one kind of x scale, so among several, dates become numbers and levels are written
# in.
panel_geoms <- function(panel, strip, among_several) {
  geoms <- lapply(panel$layers, function(layer) {
    if (among_several && !is.null(layer$data$x)) layer$data$x <- as.double(layer$data$x)
    layer_geom(layer, data.frame(layer$data, panel = strip))
  })
  if (among_several && !is.null(panel$ticks)) {
    names <- data.frame(x = seq_along(panel$ticks), y = -Inf, z = panel$ticks, panel = strip)
    geoms <- c(
      geoms,
      ggplot2::geom_text(aesthetics(x = "x", y = "y", label = "z"), names, vjust = -0.4, size = 3)
    )
  }
  geoms
}

layer_geom <- function(layer, data) {
  if (layer$type == "raster") {
    data$z <- (data$z - min(data$z)) / max(diff(range(data$z)), .Machine$double.xmin)
    return(ggplot2::geom_raster(aesthetics(x = "x", y = "y", fill = "z"), data))
  }
  if (layer$type == "bars") data <- cbind(data, left = data$x - 0.3, right = data$x + 0.3)
  geom <- switch(layer$type,
    line = list(ggplot2::geom_path, c(x = "x", y = "y")),
    band = list(ggplot2::geom_ribbon, c(x = "x", ymin = "y", ymax = "z")),
    bars = list(ggplot2::geom_rect, c(xmin = "left", xmax = "right", ymin = "y", ymax = "z")),
    level = list(ggplot2::geom_hline, c(yintercept = "y"), linetype = 2L, key_glyph = "path"),
    edges = list(ggplot2::geom_vline, c(xintercept = "x"), linetype = 2L, key_glyph = "path"),
    list(
      ggplot2::geom_point, c(x = "x", y = "y"),
      shape = point_shapes[[layer$type]],
      size = if (layer$type == "points") 0.8 else 2
    )
  )
  paint <- if (layer$type %in% c("band", "bars")) "fill" else "colour"
  if (is.null(layer$label)) {
    geom[[paint]] <- layer$colour
  } else {
    data$key <- layer$label
    geom[[2L]][[paint]] <- "key"
  }
  do.call(
    geom[[1L]],
    c(list(mapping = do.call(aesthetics, as.list(geom[[2L]])), data = data), geom[-(1:2)])
  )
}

aesthetics <- function(...) do.call(ggplot2::aes, lapply(list(...), as.name))
