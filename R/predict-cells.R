# A raster's cells as a table of a fit's variables.

raster_blueprints <- function(fit, noise) {
  sides <- side_fits(fit)
  if (!noise) sides <- sides[mean_sides(fit)]
  lapply(c(list(fit), unname(sides)), `[[`, "blueprint")
}

#' The types of the variables that a raster must supply, by name
#' @inheritParams over_cells
#' @noRd
raster_variables <- function(fit, noise) {
  types <- do.call(c, lapply(raster_blueprints(fit, noise), function(blueprint) {
    blueprint$variables[wanted_variables(blueprint)]
  }))
  types[!duplicated(names(types))]
}

known_variables <- function(fit) unlist(lapply(raster_blueprints(fit, TRUE), predictor_variables))

#' Plan how a raster supplies a fit's variables
#' @inheritParams over_cells
#' @return A function of consecutive line numbers. It gives a list: the `numbers` of their cells
#'   that are not empty, and a `table` of the variables for those.
#' @noRd
raster_reader <- function(fit, raster, constants, noise) {
  check_constants(constants, known_variables(fit))
  types <- raster_variables(fit, noise)
  needed <- setdiff(names(types), names(constants))
  layers <- if (terra::hasValues(raster)) intersect(needed, names(raster))
  repeated <- intersect(layers, names(raster)[duplicated(names(raster))])
  if (length(repeated) > 0L) abort("column", "Several layers are named ", enumerate(repeated), ".")
  from_centres <- centre_readers(raster_blueprints(fit, noise), types, raster)
  absent <- setdiff(needed, c(layers, names(from_centres)))
  if (length(absent) > 0L) {
    abort(
      "column", "The raster has no layer ", enumerate(absent), ". Its layers are ",
      enumerate(names(raster), most = 10L), ". Give a value that all cells share as an argument, ",
      "as in `", absent[[1L]], " = value`."
    )
  }
  from_centres <- from_centres[setdiff(needed, layers)]
  measures <- terra::units(raster)[match(layers, names(raster))]
  masks <- match(intersect(layers, names(raster_variables(fit, FALSE))), names(raster))
  if (length(masks) == 0L) masks <- 1L
  read <- union(masks, match(layers, names(raster)))
  source <- if (terra::hasValues(raster)) raster[[read]]
  width <- terra::ncol(raster)
  function(lines) {
    filled <- seq_len(length(lines) * width)
    columns <- list()
    if (!is.null(source)) {
      values <- terra::values(source, dataframe = TRUE, row = lines[[1L]], nrows = length(lines))
      filled <- which(!Reduce(`&`, lapply(values[seq_along(masks)], is.na)))
      values <- lapply(values[match(layers, names(raster)[read])], `[`, filled)
      columns <- stats::setNames(Map(layer_column, values, types[layers], measures), layers)
    }
    numbers <- (lines[[1L]] - 1) * width + filled
    centres <- terra::xyFromCell(raster, numbers)
    columns <- c(
      columns, lapply(from_centres, function(read) read(centres)),
      lapply(constants, take_rows, rep(1L, length(filled)))
    )
    list(numbers = numbers, table = as_frame(columns, length(filled)))
  }
}

check_constants <- function(constants, variables) {
  names <- names(constants) %||% character(length(constants))
  do.call(check_dots_empty, constants[!names %in% variables | duplicated(names)])
  for (name in names) {
    if (NROW(constants[[name]]) != 1L || is_raster(constants[[name]])) {
      reject(name, "one value, or a layer of the raster", constants[[name]])
    }
  }
}

# A layer cannot hold dates or times, only R's numbers for them. Its `measure` may be "".
layer_column <- function(values, type, measure) {
  if (inherits(type$template, "units") && isTRUE(nzchar(measure))) {
    return(tryCatch(units::set_units(values, measure, mode = "standard"), error = function(error) {
      abort("column", "A layer's unit, \"", measure, "\", is not known. Set `terra::units()`.")
    }))
  }
  timed <- is.numeric(values) && type$kind %in% c("Date", "POSIXct", "difftime")
  if (timed) decode_column(as.double(values), type) else values
}

#' An argument's value for each cell
#' @param values A raster on the same grid, or a value for each cell.
#' @noRd
cell_values <- function(values, name, raster) {
  if (is_raster(values) && terra::compareGeom(values, raster, stopOnError = FALSE)) {
    values <- terra::values(values[[1L]], dataframe = TRUE)[[1L]]
  }
  if (!is.atomic(values) || length(values) != terra::ncell(raster)) {
    reject(name, "a raster on the same grid, or a value for each cell", values)
  }
  values
}

is_geographic <- function(raster) nzchar(terra::crs(raster)) && isTRUE(terra::is.lonlat(raster))

# For each variable that can be computed from the cells' centres, a function that computes it.
centre_readers <- function(blueprints, types, raster) {
  crs <- if (nzchar(terra::crs(raster))) terra::crs(raster) else NA
  moved <- function(centres, to) {
    if (nrow(centres) == 0L) centres else sf::sf_project(crs, to, centres, TRUE, FALSE, FALSE)
  }
  geographic <- is_geographic(raster)
  in_degrees <- geographic && degrees_per_unit(crs) == 1 && grepl("PRIMEM\\[\"[^\"]*\",0,", crs)
  axes <- c(x = 1L, y = 2L, if (geographic) c(lon = 1L, long = 1L, lat = 2L))
  readers <- Map(function(k, name) {
    function(centres) {
      own <- axes_crs(blueprints, crs, name)
      (if (is.null(own)) centres else moved(centres, own))[, k]
    }
  }, axes, names(axes))
  for (pair in do.call(c, lapply(blueprints, lonlat_variables))) {
    readers[pair] <- lapply(1:2, function(k) {
      function(centres) {
        if (is.na(crs)) abort("crs", "The raster has no CRS. Set it with `terra::crs()`.")
        if (!in_degrees) need_package("sf", "Finding the longitudes of a projected raster")
        (if (in_degrees) centres else moved(centres, "OGC:CRS84"))[, k]
      }
    })
  }
  points <- Filter(function(type) !is.null(type$crs) && is_place(type), types)
  readers[names(points)] <- lapply(points, function(type) {
    need_package("sf", "Geometry")
    differs <- crs_differs(crs, type$crs)
    function(centres) {
      if (differs) centres <- moved(centres, type$crs)
      `colnames<-`(centres * (type[["unit"]] %||% 1), type$labels)
    }
  })
  readers
}

is_raster <- function(value) inherits(value, "SpatRaster")
