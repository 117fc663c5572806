# A column of sf points, as coordinates. frame-geometry.R finds such columns in a formula.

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
  if (crs_differs(sf::st_crs(column), type$crs)) column <- with_crs(column, type$crs, name)
  as_stored <- is.null(type[["unit"]]) && !is.null(type$labels)
  if (as_stored) `colnames<-`(stored_coordinates(column), type$labels) else column
}

# sf says nothing when a point lies outside a projection, or needs a datum grid that is absent.
with_crs <- function(column, crs, name) {
  moved <- sf::st_transform(column, crs)
  known <- function(points) sum(is.finite(rowSums(stored_coordinates(points))))
  lost <- if (is_points(column) && is_points(moved)) known(column) - known(moved) else 0L
  if (lost > 0L) {
    warn(
      "crs", "sf could not transform ", format_count(lost), " of the points in `", name,
      "` to the fit's CRS, so they count as missing."
    )
  }
  moved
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
