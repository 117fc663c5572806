#' A figure of the predicted mean: a curve, two maps, or a curve for each variable
#' @noRd
mean_figure <- function(fit, variables, effects, level, xlim) {
  rows <- training_variables(fit)
  rows <- rows[spaced_rows(nrow(rows), most_points), , drop = FALSE]
  smooth <- smooth_variables(fit$blueprint)
  variables <- chosen_variables(fit, rows, variables)
  if (!effects && length(variables) == 2L && all(variables %in% smooth)) {
    return(map_figure(fit, rows, variables))
  }
  values <- sapply(variables, simplify = FALSE, function(name) {
    if (name %in% smooth) {
      return(span(rows[[name]], 301L, if (length(variables) == 1L) xlim))
    }
    utils::head(sort(unique(rows[[name]])), 30L)
  })
  found <- predict_slices(fit, rows, lapply(variables, function(name) values[name]))
  unname(Map(function(name, found) {
    curve_panel(fit, rows, name, values[[name]], found, name %in% smooth, level)
  }, variables, found))
}

chosen_variables <- function(fit, rows, variables) {
  usable <- names(Filter(function(column) is.null(dim(column)), rows))
  if (length(usable) == 0L) {
    abort("unsupported", "Matrix columns cannot be plotted. Try another `type`.")
  }
  if (is.null(variables)) {
    relevance <- input_relevance(fit)[usable]
    return(usable[rank(-relevance, na.last = FALSE, ties.method = "first") <= 9L])
  }
  if (!is.character(variables) || length(variables) == 0L || !all(variables %in% usable)) {
    reject("variables", paste("among", enumerate(usable, most = 20L)), variables)
  }
  unique(variables)
}

# Evenly spaced values of the column's own class.
span <- function(column, count, limits = NULL) {
  limits <- range(as.double(limits %||% column), finite = TRUE)
  if (limits[[1L]] == limits[[2L]]) limits <- limits + c(-0.1, 0.1) * (abs(limits) + (limits == 0))
  decode_column(seq(limits[[1L]], limits[[2L]], length.out = count), column_type(column))
}

#' Predict where some variables take given values, and the others typical ones
#'
#' All slices go in one call, because an exact GP factors its covariance for each.
#' @param slices List of named lists of columns.
#' @return A data frame of `mean` and `sd` for each slice.
#' @noRd
predict_slices <- function(fit, rows, slices) {
  counts <- vapply(slices, function(slice) length(slice[[1L]]), 0L)
  slice_of <- rep(seq_along(slices), counts)
  columns <- lapply(rows, function(column) take_rows(column, rep(typical_row(column), sum(counts))))
  for (i in seq_along(slices)) {
    for (name in names(slices[[i]])) columns[[name]][slice_of == i] <- slices[[i]][[name]]
  }
  found <- predict_latent(fit, as_frame(columns, sum(counts)), "variance")
  split(data.frame(mean = found$mean, sd = sqrt(found$variance)), slice_of)
}

typical_row <- function(column) {
  key <- if (is.matrix(column)) rowSums(column) else column
  if (column_kind(key) == "factor") {
    return(which.max(tabulate(match(key, key))))
  }
  order(key)[[ceiling(sum(!is.na(key)) / 2)]]
}

curve_panel <- function(fit, rows, name, values, found, smooth, level) {
  alone <- ncol(rows) == 1L
  place <- function(column) if (smooth) column else match(column, values)
  band <- function(sd, kind, colour) {
    reach <- stats::qnorm((1 + level) / 2) * sd
    label <- paste0(100 * level, "% ", kind)
    new_layer(
      if (smooth) "band" else "bars", place(values), found$mean - reach, found$mean + reach,
      label = label, colour = colour
    )
  }
  y <- training_data(fit, sample = TRUE)$y
  y <- y[spaced_rows(length(y), most_points)]
  layers <- list(
    if (alone) band(sqrt(found$sd^2 + sigma(fit)^2), "prediction", "#DCEAF5"),
    band(found$sd, "confidence", "#9FC7E4"),
    if (alone) new_layer("points", place(rows[[name]]), y),
    new_layer(
      if (smooth) "line" else "dots", place(values), found$mean,
      label = "Mean",
      colour = series_colours(1L)
    )
  )
  if (alone && smooth && identical(fit$blueprint$inputs, name)) {
    layers <- c(
      layers, structure_layers(fit, values, range(y, layers[[1L]]$data[c("y", "z")], finite = TRUE))
    )
  }
  if (smooth) layers <- lapply(layers, near_curve, range(as.double(values)))
  new_panel(name, fit$blueprint$response, layers, ticks = if (!smooth) as.character(values))
}

# Rows outside `xlim`, or a stray inducing point, would squeeze the curve into a corner.
near_curve <- function(layer, limits) {
  margin <- diff(limits) * if (identical(layer$type, "crosses")) 0.2 else 1e-9
  near <- which(abs(as.double(layer$data$x) - mean(limits)) <= diff(limits) / 2 + margin)
  if (length(near) > 0L) replace(layer, "data", list(layer$data[near, , drop = FALSE]))
}

# Inducing points below the curve, any that they started from above it, and the edges of blocks.
structure_layers <- function(fit, values, limits) {
  at <- function(points) decode_inputs(fit$blueprint, points)[[1L]]
  limits <- limits + c(-0.04, 0.04) * diff(limits)
  colours <- series_colours(3L)
  initial <- fit$initial_inducing
  moved <- !is.null(initial) && !identical(initial, fit$model$inducing)
  edges <- if (!is.null(fit$model$partition)) {
    values[c(FALSE, diff(find_blocks(fit_source(fit), fit, matrix(as.double(values)))) != 0)]
  }
  list(
    if (length(edges) > 0L) new_layer("edges", edges, label = "Block edges", colour = "grey55"),
    if (moved) {
      new_layer(
        "crosses", at(initial), limits[[2L]],
        label = "Initial inducing points",
        colour = colours[[3L]]
      )
    },
    new_layer(
      "crosses", inducing_points(fit)[[1L]], limits[[1L]],
      label = "Inducing points",
      colour = colours[[2L]]
    )
  )
}

map_figure <- function(fit, rows, variables) {
  grid <- expand.grid(lapply(rows[variables], span, 70L))
  found <- predict_slices(fit, rows, list(as.list(grid)))[[1L]]
  points <- inducing_points(fit)
  shown <- rows[spaced_rows(nrow(rows), 1000L), variables]
  panel <- function(what, z, marks) {
    title <- paste0(
      what, " (", paste(vapply(range(z), format, "", digits = 3L), collapse = " to "), ")"
    )
    raster <- new_layer("raster", grid[[1L]], as.double(grid[[2L]]), z)
    new_panel(variables[[1L]], variables[[2L]], list(raster, marks), title)
  }
  list(
    panel(
      fit$blueprint$response, found$mean,
      new_layer("points", shown[[1L]], as.double(shown[[2L]]), colour = "#00000066")
    ),
    panel("Its sd", found$sd, if (all(variables %in% names(points))) {
      new_layer(
        "crosses", points[[variables[[1L]]]], as.double(points[[variables[[2L]]]]),
        colour = "#FF7F50"
      )
    })
  )
}
