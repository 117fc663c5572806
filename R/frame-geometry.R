#' sf tables and rasters
#'
#' The geometry of an sf table of points is a predictor like any other, as in
#' `z ~ geometry + elevation`. It has one length-scale. This is in the units of the coordinate
#' reference system (CRS) if that is projected, and in km on the sphere if it is geographic, as for
#' [lonlat()]. An empty point is a missing value. Neither the CRS's unit of angle nor
#' `sf::st_axis_order()` changes a fit.
#'
#' The fit records the CRS, and transforms new points to it. If only one of the training data and
#' the new data has a CRS, the error has class `leangp_error_crs`. New data may be an sf table,
#' whatever the name of its geometry column, or the points alone. If new data lack the columns named
#' in [lonlat()], their points supply them. [augment()][tidy.sparse_gp] keeps the geometry. A terra
#' `SpatVector` is read as an sf table.
#'
#' @section Rasters:
#' `predict(fit, raster)` takes a terra `SpatRaster` and returns one on the same grid, with the
#' layers `mean` and `sd`. `sd` is the standard error of the fitted function, without noise;
#' `se.fit = FALSE` omits it and saves time. An `interval` adds `lwr` and `upr`. Several responses
#' or classes get layers of their own. Cells are read and written in chunks.
#'
#' [simulate()][simulate.sparse_gp] gives a layer for each draw, [decide()] gives one layer, and
#' [gp_average()] averages over the cells. The values are the same as for a data frame with a row
#' for each cell. `weights` may be a raster on the same grid, or a value for each cell.
#'
#' | Predictor | Its values come from |
#' |---|---|
#' | One given as an argument, as in `predict(fit, raster, depth = 5)` | That value, in every cell |
#' | One with the name of a layer | That layer; a categorical layer gives its labels |
#' | The geometry, or the columns in [lonlat()] | The cells' centres, transformed as needed |
#' | `x` and `y`; on a geographic raster also `lon` and `lat` | The cells' centres, untransformed |
#'
#' A date or time is best given as an argument. In a layer it must be numeric: days since 1970 for a
#' date, or seconds for a time. A predictor cannot be given as an argument if its name abbreviates
#' one of the function's own arguments, as `weight` does `weights`. Give it as a layer.
#'
#' A cell of the result is empty if it is empty in any layer that the model uses. If the model uses
#' no layer, the first layer decides. For a fit with `na.action = na.pass`, a cell needs a value in
#' only one of the layers used.
#'
#' @seealso [gp_average()] for block kriging, [plot()][plot.sparse_gp] for maps and variograms, and
#'   `vignette("kriging")`.
#' @examplesIf requireNamespace("sf", quietly = TRUE) && requireNamespace("terra", quietly = TRUE)
#' \donttest{
#' shocks <- sf::st_as_sf(quakes[1:300, ], coords = c("long", "lat"), crs = 4326)
#' fit <- sparse_gp(depth ~ geometry, shocks)
#' predict(fit, sf::st_transform(shocks[1:3, ], 3832))
#' predict(fit, terra::rast(xmin = 166, xmax = 180, ymin = -25, ymax = -10, resolution = 1))
#' }
#' @name leangp-spatial
NULL

reads_coordinates <- function(term) "st_coordinates" %in% all.names(term)

#' A terra `SpatVector` as an sf table, and anything else as it is
#' @noRd
as_sf_table <- function(table) {
  if (!inherits(table, "SpatVector")) {
    return(table)
  }
  need_package("sf", "A `SpatVector`")
  table <- sf::st_as_sf(table)
  if (inherits(sf::st_geometry(table), "sfc_POINT")) {
    points <- stored_coordinates(sf::st_geometry(table)) # terra always has east first
    sf::st_geometry(table) <- as_points(points, list(crs = sf::st_crs(table), unit = 1))
  }
  table
}

is_points <- function(column) {
  inherits(column, "sfc_POINT") && all(lengths(unclass(column)) == 2L)
}

#' What a fit records of a geometry column
#' @return A list of its `crs`, as text or `NA`, and for points the `labels` of their coordinates,
#'   and the `unit` by which those are multiplied. A fit without one read them as they were.
#' @noRd
geometry_type <- function(column) {
  crs <- sf::st_crs(column)$wkt
  list(
    crs = crs, labels = if (is_points(column)) coordinate_labels(column),
    unit = coordinate_unit(column)
  )
}

coordinate_unit <- function(column) {
  crs <- sf::st_crs(column)
  if (isTRUE(sf::st_is_longlat(crs))) degrees_per_unit(crs$wkt) else 1
}

#' The size of a geographic CRS's unit, such as a grad, in degrees
#' @param wkt String: the CRS, whose axes give their unit in radians.
#' @noRd
degrees_per_unit <- function(wkt) {
  pattern <- "(?s)\\bCS\\[.*?ANGLEUNIT\\[\"[^\"]*\",([-+.0-9eE]+)"
  radians <- as.double(regmatches(wkt, regexec(pattern, wkt, perl = TRUE))[[1L]][2L])
  if (is.na(radians)) 1 else signif(radians * 180 / pi, 12L)
}

#' Which of sf's coordinates point east and north, which is reversed where sf follows a CRS that
#' puts north first
#' @noRd
axis_order <- function(crs) {
  first <- "(?s)^(?:(?!AXIS\\[).)*AXIS\\[\"(?:(?i:northing)|[^\"]*\",north,\\s*ORDER)"
  if (sf::st_axis_order() && grepl(first, sf::st_crs(crs)$wkt, perl = TRUE)) 2:1 else 1:2
}

coordinate_labels <- function(column) {
  if (isTRUE(sf::st_is_longlat(sf::st_crs(column)))) sphere_labels else plane_labels
}

stored_coordinates <- function(column) {
  matrix(as.double(unlist(column, use.names = FALSE)), ncol = 2L, byrow = TRUE)
}

# East and then north, with angles in degrees.
point_coordinates <- function(column) {
  values <- stored_coordinates(column)[, axis_order(column), drop = FALSE] * coordinate_unit(column)
  `colnames<-`(values, coordinate_labels(column))
}

#' The inverse of `point_coordinates()`
#' @param type List from `column_type()`.
#' @noRd
as_points <- function(coordinates, type) {
  need_package("sf", "Geometry")
  if (!is.null(type[["unit"]])) {
    coordinates <- coordinates[, axis_order(type$crs), drop = FALSE] / type$unit
  }
  table <- data.frame(x = coordinates[, 1L], y = coordinates[, 2L])
  sf::st_geometry(sf::st_as_sf(table, coords = 1:2, crs = sf::st_crs(type$crs), na.fail = FALSE))
}

refuse_geometry <- function(column, name) {
  shape <- sub("^sfc_", "", class(column)[[1L]])
  if (shape == "POINT") {
    abort(
      "column", "`", name, "` has points with a third coordinate. Drop it with `sf::st_zm()`, and ",
      "give any height as a column of its own."
    )
  }
  abort(
    "column", "`", name, "` has ", shape, " geometry, but an input must be points. Use ",
    "`sf::st_centroid()`, or for the mean over an area, `gp_average()`."
  )
}

#' Bring new geometry to training's CRS, or refuse it
#'
#' A matrix, which is how a fit holds its points, is taken to be in that CRS.
#' @param type List from `column_type()`.
#' @noRd
conform_geometry <- function(column, type, name) {
  if (is.matrix(column) && !is.null(type$labels) && identical(colnames(column), type$labels)) {
    return(column)
  }
  if (!inherits(column, "sfc")) {
    refuse_change(name, "sf geometry", describe_class(column), "Use `sf::st_as_sf()`.")
  }
  if (length(column) == 0L) {
    return(column)
  }
  if (!is.null(type$labels) && !is_points(column)) refuse_geometry(column, name)
  if (crs_differs(sf::st_crs(column), type$crs)) column <- sf::st_transform(column, type$crs)
  as_stored <- is.null(type[["unit"]]) && !is.null(type$labels)
  if (as_stored) `colnames<-`(stored_coordinates(column), type$labels) else column
}

#' Whether new data must be transformed to training's CRS
#' @param new,trained Each a CRS, as anything that `sf::st_crs()` reads, or `NA`.
#' @noRd
crs_differs <- function(new, trained) {
  new <- sf::st_crs(new)
  trained <- sf::st_crs(trained)
  if (is.na(new) != is.na(trained)) {
    sides <- c("training data", "new data")[if (is.na(new)) 1:2 else 2:1]
    abort(
      "crs", "The ", sides[[1L]], " have a CRS but the ", sides[[2L]], " have none, so their ",
      "coordinates cannot be matched. Set it with `sf::st_set_crs()` or `terra::crs()`."
    )
  }
  !is.na(new) && new != trained
}

geometry_variables <- function(blueprint) {
  names(Filter(function(type) !is.null(type$crs), blueprint$variables))
}

#' Give a new table's geometry the name that it had in training, or the names in `lonlat()`
#' @param needed Character: the variables to be read.
#' @noRd
with_geometry_name <- function(table, blueprint, needed) {
  name <- intersect(geometry_variables(blueprint), needed)
  table <- as_sf_table(table)
  if (!inherits(table, c("sf", "sfc"))) {
    return(table)
  }
  columns <- if (inherits(table, "sf")) table_columns(table, "newdata") else list(geometry = table)
  points <- columns[[attr(table, "sf_column") %||% "geometry"]]
  if (length(name) == 1L && !name %in% names(columns)) columns[[name]] <- points
  for (pair in lonlat_variables(blueprint)) {
    if (any(pair %in% names(columns)) || !all(pair %in% needed) || !is_points(points)) next
    need_package("sf", "Geometry")
    degrees <- conform_geometry(points, list(crs = "OGC:CRS84", unit = 1), "geometry")
    columns[pair] <- table_columns(point_coordinates(degrees), "newdata")
  }
  if (length(needed) > 0L) columns else table
}

#' Turn coordinates back into points, where a call such as `st_coordinates(geometry)` needs them
#' @noRd
points_for_calls <- function(variables, blueprint, calls) {
  called <- unlist(lapply(blueprint$terms[calls], all.vars))
  for (name in intersect(geometry_variables(blueprint), called)) {
    if (is.matrix(variables[[name]])) {
      variables[[name]] <- as_points(variables[[name]], blueprint$variables[[name]])
    }
  }
  variables
}

#' Make a table of results an sf table, if its rows came from one
#' @param given The user's table, or `NULL` for the rows that the fit holds.
#' @noRd
keep_geometry <- function(table, given, blueprint) {
  name <- attr(given, "sf_column")
  if (is.null(given)) {
    for (name in intersect(geometry_variables(blueprint), names(table))) {
      if (is.matrix(table[[name]])) {
        table[[name]] <- as_points(table[[name]], blueprint$variables[[name]])
      }
    }
  }
  if (is.null(name)) table else sf::st_as_sf(table, sf_column_name = name)
}

#' For each `lonlat()` of two plain variables, their names
#' @noRd
lonlat_variables <- function(blueprint) {
  calls <- Filter(is.call, blueprint$terms[vapply(blueprint$types, on_sphere, NA)])
  calls <- Filter(function(term) sub(".*:", "", deparse1(term[[1L]])) == "lonlat", calls)
  pairs <- lapply(calls, function(term) as.list(match.call(lonlat, term))[c("lon", "lat")])
  lapply(Filter(function(pair) all(vapply(pair, is.name, NA)), pairs), vapply, as.character, "")
}
