# Polygons as the regions of `gp_average()`.

is_polygons <- function(value) {
  inherits(value, c("sf", "sfc")) && NROW(value) > 0L &&
    all(sf::st_geometry_type(value) %in% c("POLYGON", "MULTIPOLYGON"))
}

attributes_of <- function(shapes) if (inherits(shapes, "sf")) as.list(sf::st_drop_geometry(shapes))

#' Replace a region's polygons by points within them
#' @param region List from `read_region()`.
#' @noRd
polygon_region <- function(fit, region) {
  if (!is.null(region$polygons)) {
    abort("argument", "Give polygons as either `new` or `by`, and not both.")
  }
  shapes <- sf::st_geometry(region$table)
  globe <- on_globe(shapes)
  grids <- lapply(seq_along(shapes), function(k) polygon_grid(shapes[k], globe))
  owner <- rep(seq_along(grids), vapply(grids, nrow, 0L))
  if (length(owner) == 0L) abort("data", "The polygons are empty.")
  grid <- do.call(rbind, grids)
  if (isTRUE(sf::st_is_longlat(shapes)) && !globe) {
    north <- cospi(grid[[axis_order(shapes)[[2L]]]] * coordinate_unit(shapes) / 180)
    grid$area <- grid$area * north
  }
  weights <- check_weights(region$weights, length(shapes))
  shares <- grid$area
  if (!is.null(weights)) shares <- weights[owner] * shares / stats::ave(shares, owner, FUN = sum)
  columns <- lapply(attributes_of(region$table), take_rows, owner)
  crs <- if (globe) "OGC:CRS84" else sf::st_crs(shapes)
  points <- sf::st_as_sf(grid[c("x", "y")], coords = 1:2, crs = crs)
  if (globe) points <- sf::st_transform(points, sf::st_crs(shapes))
  plain <- setdiff(intersect(c("x", "y"), known_variables(fit)), names(columns))
  plain <- setdiff(plain, unlist(lonlat_variables(fit$blueprint)))
  own <- axes_crs(raster_blueprints(fit, TRUE), sf::st_crs(shapes), plain)
  placed <- if (is.null(own)) points else sf::st_transform(points, own)
  points[c("x", "y")] <- as.data.frame(sf::st_coordinates(placed))
  points[setdiff(names(columns), names(points))] <- columns[setdiff(names(columns), names(points))]
  for (column in region$by) {
    if (length(column) != length(shapes)) reject("by", "a group for each polygon", column)
  }
  by <- if (is.null(region$by)) list(region = owner) else lapply(region$by, `[`, owner)
  list(table = points, weights = shares, by = by, polygons = if (is.null(region$by)) region$table)
}

#' The `x`, `y` and `area` of the cells of a regular grid whose centres lie in one polygon
#'
#' Each part has a grid of its own, so that far islands cost nothing.
#' @param globe Logical, from `on_globe()`.
#' @noRd
polygon_grid <- function(shape, globe, count = 1000) {
  shape <- shape[!sf::st_is_empty(shape)]
  shape <- if (globe) sf::st_transform(shape, "OGC:CRS84") else sf::st_set_crs(shape, NA)
  parts <- sf::st_cast(shape, "POLYGON")
  areas <- as.double(with_geometry_errors(sf::st_area(parts)))
  if (globe) areas <- areas / metres_in_degree^2 # in square degrees at the equator
  grids <- lapply(which(areas > 0), function(k) {
    box <- if (globe) globe_box(parts[k]) else sf::st_bbox(parts[k])
    points_at <- function(grid) {
      if (globe) grid$x <- (grid$x + 180) %% 360 - 180
      sf::st_as_sf(grid[c("x", "y")], coords = 1:2, crs = sf::st_crs(parts))
    }
    near <- function(grid, reach) {
      reach <- reach * if (globe) metres_in_degree else 1
      sf::st_is_within_distance(parts[k], points_at(grid), reach)[[1L]]
    }
    grid <- box_points(box, sqrt(sum(areas) / count), areas[[k]], near)
    points <- points_at(grid)
    grid[c("x", "y")] <- as.data.frame(sf::st_coordinates(points))
    grid <- grid[sf::st_intersects(parts[k], points)[[1L]], ]
    if (nrow(grid) == 0L) {
      grid[1L, ] <- sf::st_coordinates(sf::st_point_on_surface(sf::st_set_crs(parts[k], NA)))
    }
    sizes <- if (globe) cospi(grid$y / 180) else rep(1, nrow(grid))
    cbind(grid, area = areas[[k]] * sizes / sum(sizes))
  })
  do.call(rbind, c(list(data.frame(x = 0, y = 0, area = 0)[0L, ]), grids))
}

metres_in_degree <- 6371010 * pi / 180 # on s2's sphere

#' Points about a `step` apart that cover a shape of some `area` in a `box`
#'
#' A thin shape is found by halving the cells that are near it. Its points are then moved within
#' their cells, or they might line up with its edges.
#' @param near Function of a grid and a distance, which gives the rows that are so near the shape.
#' @noRd
box_points <- function(box, step, area, near) {
  sides <- c(box$xmax - box$xmin, box$ymax - box$ymin)
  counts <- ceiling(sides / max(step, sqrt(prod(sides) / 2e4), max(sides) / 2e4))
  widths <- sides / counts
  grid <- expand.grid(x = seq_len(counts[[1L]]) - 0.5, y = seq_len(counts[[2L]]) - 0.5)
  placed <- function(grid) {
    data.frame(x = box$xmin + grid$x * widths[[1L]], y = box$ymin + grid$y * widths[[2L]])
  }
  while (sqrt(prod(widths)) > 1.01 * step && nrow(grid) < 1e5) {
    grid <- grid[rep(near(placed(grid), sqrt(sum(widths^2)) / 2), each = 4L), ]
    grid <- data.frame(x = 2 * grid$x + c(-0.5, 0.5), y = 2 * grid$y + c(-0.5, -0.5, 0.5, 0.5))
    widths <- widths / 2
  }
  if (area < 0.4 * prod(sides)) {
    grid <- grid + data.frame(x = grid$y * sqrt(2), y = grid$x * (sqrt(5) - 1) / 2) %% 1 - 0.5
  }
  placed(grid)
}

#' Whether the edges of these shapes are great circles, as sf takes them to be
#'
#' An edge that goes right round the world, except at a pole, has no length on the sphere. Such
#' shapes were drawn on a map.
#' @noRd
on_globe <- function(shapes) {
  if (!isTRUE(sf::st_is_longlat(shapes)) || !sf::sf_use_s2()) {
    return(FALSE)
  }
  shapes <- sf::st_cast(shapes[!sf::st_is_empty(shapes)], "MULTIPOLYGON")
  corners <- if (length(shapes) > 0L) sf::st_coordinates(shapes) else matrix(0, 2L, 5L)
  degrees <- corners[, axis_order(shapes), drop = FALSE] * coordinate_unit(shapes)
  last <- ncol(corners)
  same_ring <- rowSums(diff(corners[, last - 0:2]) != 0) == 0
  spans <- same_ring * abs(diff(degrees[, 1L]))
  flat <- any(spans > 359.9 & abs(degrees[-1L, 2L]) < 89.9) || sum(spans > 359.9) > 1L
  if (flat && any(spans > 180 & spans <= 359.9)) {
    abort(
      "data", "Some polygons circle the world and some cross the date line. Average the two kinds ",
      "in separate calls."
    )
  }
  !flat
}

# Unlike the box of its corners, this may cross the date line or reach a pole.
globe_box <- function(shape) {
  box <- s2::s2_bounds_rect(sf::st_as_s2(shape))
  east <- box$lng_hi + 360 * (box$lng_hi < box$lng_lo)
  list(xmin = box$lng_lo, xmax = east, ymin = box$lat_lo, ymax = box$lat_hi)
}

with_geometry_errors <- function(work) {
  tryCatch(suppressMessages(work), error = function(error) {
    abort(
      "data", "sf cannot use these polygons: ", conditionMessage(error), ". Mend them with ",
      "`sf::st_make_valid()`, or call `sf::sf_use_s2(FALSE)` for edges straight in degrees."
    )
  })
}

#' The number of the polygon in which each point or cell lies, or `NA`
#' @noRd
containing_polygons <- function(fit, new, polygons) {
  shapes <- sf::st_geometry(polygons)
  points <- if (is_raster(new)) {
    crs <- if (nzchar(terra::crs(new))) terra::crs(new) else NA
    as_points(terra::xyFromCell(new, seq_len(terra::ncell(new))), list(crs = crs, unit = 1))
  } else if (inherits(new, c("sf", "sfc"))) {
    sf::st_geometry(new)
  } else {
    name <- intersect(geometry_variables(fit$blueprint), names(new))
    if (length(name) != 1L || !is.matrix(new[[name]])) {
      abort("argument", "With polygons as `by`, `new` must be a raster, or sf or terra points.")
    }
    as_points(new[[name]], fit$blueprint$variables[[name]])
  }
  if (crs_differs(sf::st_crs(points), sf::st_crs(shapes))) {
    points <- sf::st_transform(points, sf::st_crs(shapes))
  }
  if (on_globe(shapes)) {
    points <- sf::st_transform(points, "OGC:CRS84")
    shapes <- sf::st_transform(shapes, "OGC:CRS84")
  } else {
    points <- sf::st_set_crs(points, NA)
    shapes <- sf::st_set_crs(shapes, NA)
  }
  holders <- with_geometry_errors(sf::st_intersects(points, shapes))
  shared <- points[lengths(holders) > 1L] # which may lie only on an edge
  inside <- with_geometry_errors(sf::st_within(shared, shapes, model = "open"))
  if (any(lengths(inside) > 1L)) {
    abort("data", "The polygons in `by` overlap. Average over them one at a time.")
  }
  found <- vapply(holders, `[`, 0L, 1L)
  if (all(is.na(found))) abort("data", "No point or cell lies in any of the polygons.")
  found
}

#' Give a table of averages the columns and shapes of its `polygons`, if it has any
#' @noRd
with_polygons <- function(table, polygons) {
  if (is.null(polygons)) {
    return(table)
  }
  columns <- attributes_of(polygons)
  columns <- lapply(columns[setdiff(names(columns), names(table))], take_rows, table$region)
  shapes <- sf::st_geometry(polygons)[table$region]
  sf::st_sf(as_frame(c(columns, table), nrow(table)), geometry = shapes)
}
