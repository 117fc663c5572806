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
#' | One with the name of a layer | That layer, in its own units; or its labels |
#' | The geometry, or the columns in [lonlat()] | The cells' centres, transformed as needed |
#' | `x` and `y`; on a geographic raster also `lon` and `lat` | The cells' centres, untransformed |
#'
#' If `x` and `y` were the coordinates of the fit's geometry, they too are transformed to its CRS.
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

#' Which of the variables `x` and `y` are the coordinates of a geometry among the others
#' @noRd
plain_axes <- function(variables) {
  points <- Find(function(column) inherits(column, "sfc_POINT"), variables)
  axes <- intersect(c("x", "y"), names(variables))
  if (is.null(points) || length(axes) == 0L) {
    return(NULL)
  }
  coordinates <- sf::st_coordinates(points)
  Filter(function(axis) {
    isTRUE(all.equal(coordinates[, toupper(axis)], variables[[axis]], check.attributes = FALSE))
  }, axes)
}

#' The CRS to which places must be moved before they supply `x` or `y`; `NULL` if none
#' @param crs The places' own CRS.
#' @param names Character: the variables that they are to supply.
#' @noRd
axes_crs <- function(blueprints, crs, names) {
  names <- intersect(names, c("x", "y"))
  places <- do.call(c, lapply(blueprints, function(own) own$variables[geometry_variables(own)]))
  if (length(names) == 0L || length(places) == 0L || !crs_differs(crs, places[[1L]]$crs)) {
    return(NULL)
  }
  if (!all(names %in% unlist(lapply(blueprints, `[[`, "axes")))) {
    abort(
      "crs", enumerate(names), " would be read in another CRS than the training data's. Project ",
      "the new data to that CRS, or give those values as layers or columns."
    )
  }
  places[[1L]]$crs
}
