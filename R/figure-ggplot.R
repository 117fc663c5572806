#' Make a ggplot of a figure
#'
#' Panels become facets. An axis label that they do not share moves into the facets' strips.
#' @noRd
ggplot_figure <- function(figure, ..., main = NULL, xlab = NULL, ylab = NULL, col = NULL,
                          asp = NULL) {
  check_dots_empty(...)
  figure <- restyle(figure, main, xlab, ylab, col, asp)
  if (is_map(figure[[1L]])) {
    return(ggplot_maps(figure, overall_title(figure, main)))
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
  geoms <- Map(
    panel_geoms, figure, split(factor(strips, strips), seq_along(strips)), length(figure) > 1L
  )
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
  ticks <- shared("ticks")
  ggplot2::ggplot() +
    unlist(geoms, recursive = FALSE) +
    list(
      ggplot2::labs(
        x = shared("xlab"), y = shared("ylab"),
        title = overall_title(figure, main) %||% shared("title")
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
    shown <- spaced_rows(length(panel$ticks), if (is_crowded(panel$ticks)) 8L else Inf)
    names <- data.frame(x = shown, y = -Inf, z = panel$ticks[shown], panel = strip)
    mapping <- aesthetics(x = "x", y = "y", label = "z")
    geoms <- c(geoms, ggplot2::geom_text(mapping, names, vjust = -0.4, size = 3))
  }
  geoms
}

layer_geom <- function(layer, data) {
  if (layer$type == "bars") data <- cbind(data, left = data$x - 0.3, right = data$x + 0.3)
  geom <- switch(layer$type,
    line = list(ggplot2::geom_path, c(x = "x", y = "y")),
    stairs = list(ggplot2::geom_path, c(x = "x", y = "y"), lwd = 1.6, show.legend = FALSE),
    errors = list(ggplot2::geom_linerange, c(x = "x", ymin = "y", ymax = "z")),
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

# A plot has one scale of fill, so the second map takes its shades through that of colour. More maps
# than two share a scale, and their titles give their ranges.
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
        if (many) "Share of range" else strips[[1L]], colours = shades, guide = key(1L)
      ),
      ggplot2::scale_colour_gradientn(strips[2L], colours = shades, guide = key(2L)),
      if (!is.na(first$aspect)) ggplot2::coord_fixed(first$aspect)
    )
}

aesthetics <- function(...) do.call(ggplot2::aes, lapply(list(...), as.name))
