#' Choose the axes of a map
#'
#' @param variables Character: the variables to map, or `NULL` for the fit's location, if any.
#' @return `NULL`, or a list: the axes' `labels`; the `variables`; the rows' `coordinates`; the
#'   `aspect` ratio, perhaps `NA`; and `columns(x, y)`, which turns map coordinates into variables.
#' @noRd
map_axes <- function(fit, rows, variables = NULL) {
  blueprint <- fit$blueprint
  points <- names(Filter(is_place, blueprint$variables[names(rows)]))
  if (length(points) > 0L && all(variables %in% points[[1L]])) {
    return(geometry_axes(rows[[points[[1L]]]], points[[1L]]))
  }
  pair <- unname(c(lonlat_variables(blueprint), list(NULL))[[1L]])
  variables <- variables %||% pair %||% names(rows)
  if (length(variables) != 2L || !all(variables %in% smooth_variables(blueprint))) {
    return(NULL)
  }
  coordinates <- do.call(cbind, lapply(rows[variables], as.double))
  degrees <- identical(variables, pair) ||
    identical(tolower(substr(variables, 1L, 3L)), c("lon", "lat"))
  compass <- tolower(variables)
  planar <- chartr("x", "y", compass[[1L]]) == compass[[2L]] ||
    all(startsWith(compass, c("east", "north")))
  types <- lapply(rows[variables], column_type)
  plain <- !any(vapply(rows[variables], is.object, NA))
  list(
    labels = variables, variables = variables, coordinates = coordinates,
    aspect = if (plain) map_aspect(coordinates, degrees, if (degrees || planar) 20 else 2) else NA,
    columns = function(x, y) stats::setNames(Map(decode_column, list(x, y), types), variables)
  )
}

geometry_axes <- function(coordinates, name) {
  degrees <- identical(colnames(coordinates), sphere_labels)
  list(
    labels = if (degrees) c("Longitude", "Latitude") else c("x", "y"), variables = name,
    coordinates = coordinates, aspect = map_aspect(coordinates, degrees, Inf),
    columns = function(x, y) {
      stats::setNames(list(`colnames<-`(cbind(x, y), colnames(coordinates))), name)
    }
  )
}

# Two inputs are taken to share a unit unless their ranges differ by more than a factor of `most`.
map_aspect <- function(coordinates, degrees, most) {
  ranges <- apply(coordinates, 2L, range, finite = TRUE)
  if (degrees && all(abs(ranges[, 2L]) <= 90)) {
    return(1 / max(cospi(mean(ranges[, 2L]) / 180), 0.2))
  }
  if (isTRUE(abs(diff(log(drop(diff(ranges))))) > log(most))) NA else 1
}

#' Maps of the mean and its standard error, which are blank outside the data
#' @param response Logical: whether they are on the response's scale.
#' @noRd
map_figure <- function(fit, rows, axes, response = FALSE) {
  seen <- stats::na.omit(axes$coordinates)
  grid <- expand.grid(x = span(seen[, 1L], 80L), y = span(seen[, 2L], 80L))
  near <- within_hull(as.matrix(grid), seen)
  table <- typical_table(rows, axes$columns(grid$x[near], grid$y[near]))
  found <- predict(
    fit, if (response) with_side_variables(fit, table) else table, TRUE,
    type = if (response) "response" else "link"
  )
  panel <- function(title, values, marks) {
    raster <- new_layer("raster", grid$x, grid$y, replace(rep(NA_real_, nrow(grid)), near, values))
    c(
      new_panel(axes$labels[[1L]], axes$labels[[2L]], list(raster, marks), title),
      aspect = axes$aspect
    )
  }
  shown <- seen[spaced_rows(nrow(seen), 1000L), , drop = FALSE]
  points <- inducing_points(fit)
  others <- setdiff(names(rows), c(axes$variables, fit$blueprint$stacked))
  held <- if (length(others) > 0L) {
    paste("\nat typical", if (length(others) > 2L) "other predictors" else enumerate(others, ""))
  }
  list(
    panel(
      paste0("Predicted ", if (response) response_label(fit) else latent_label(fit), held),
      found$fit,
      if (nrow(seen) <= 2000L) new_layer("points", shown[, 1L], shown[, 2L], colour = "#00000066")
    ),
    panel("Standard error", found$se.fit, if (all(axes$labels %in% names(points))) {
      new_layer(
        "crosses", as.double(points[[axes$labels[[1L]]]]), as.double(points[[axes$labels[[2L]]]]),
        colour = "#FF7F50"
      )
    })
  )
}

# Whether points lie in the convex hull of some others, widened by a twentieth of the map's sides.
# A point is inside if, in every direction, it reaches no farther than the hull's corners do.
within_hull <- function(points, seen) {
  sides <- apply(points, 2L, function(values) diff(range(values)))
  scaled <- function(x) (x - rep(points[1L, ], each = nrow(x))) / rep(sides, each = nrow(x))
  corners <- scaled(seen[grDevices::chull(seen), , drop = FALSE])
  angles <- seq(0, 2 * pi, length.out = 181L)[-1L]
  directions <- rbind(cos(angles), sin(angles))
  farthest <- apply(corners %*% directions, 2L, max) + 1 / 20
  rowSums(scaled(points) %*% directions > rep(farthest, each = nrow(points))) == 0
}

#' The empirical semivariogram of the detrended response, and the fitted one for the same pairs
#' @noRd
variogram_figure <- function(fit) {
  if (!likelihood_of(fit)$conjugate) abort("unsupported", "A variogram needs a normal response.")
  data <- regression_data(fit, sample = TRUE)
  rows <- unique(row_pairs(length(data$y), 1500L)$own)
  data <- take_data(data, if (length(data$y) > 1500L) rows else TRUE)
  columns <- distance_columns(fit)
  h <- trend_columns(fit$trend, data$h)
  errors <- detrended(fit$trend, data, h) - drop(h %*% trend_weights(fit))
  k <- kernel_between(fit$model$spec$kernel, data$x, data$x, threads_of(fit))
  own <- (diag(k) + sigma(fit)^2 / (data$weights %||% 1)) / 2
  distance <- as.vector(stats::dist(data$x[, columns, drop = FALSE]))
  if (!isTRUE(max(distance, 0) > 0)) abort("data", "A variogram needs rows at different places.")
  if (max(distance) == Inf) abort("data", "Some rows are too far apart to measure.")
  bin <- pmax(ceiling(15 * distance / (max(distance) / if (length(own) > 30L) 2.5 else 1)), 1)
  pairs <- cbind(
    1, distance, as.vector(stats::dist(errors))^2 / 2, (outer(own, own, `+`) - k)[lower.tri(k)]
  )
  means <- rowsum(pairs[bin <= 15, , drop = FALSE], bin[bin <= 15])
  means <- unname(means / means[, 1L])
  unit <- if (length(columns) == 3L && all(is_bundled(fit$scales)[columns])) " (km)"
  list(new_panel(paste0("Distance", unit), "Semivariance", list(
    new_layer("level", y = 0, colour = "grey80"),
    new_layer("line", means[, 2L], means[, 4L], label = "Fitted", colour = series_colours(1L)),
    new_layer("dots", means[, 2L], means[, 3L], label = "Empirical")
  )))
}

# The columns in which distance is measured: a location's coordinates, or else the numeric
# predictors, of which there may be at most three.
distance_columns <- function(fit) {
  scales <- fit$scales
  bundles <- scales$bundle
  placed <- is_bundled(scales)
  numbers <- !scales$categorical & scales$kind == "input"
  columns <- which(if (any(placed)) bundles == bundles[placed][[1L]] else numbers)
  if (!length(columns) %in% 1:3) {
    abort("unsupported", "A variogram needs a place, or from one to three numeric inputs.")
  }
  columns
}
