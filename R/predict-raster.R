#' Predict at the cells of a raster, as `?leangp-spatial` describes
#'
#' @param raster A terra `SpatRaster`.
#' @param ... Passed to `predict()`.
#' @return A `SpatRaster`.
#' @noRd
predict_raster <- function(fit, raster, se.fit = TRUE, cov.fit = FALSE, ...) {
  if (check_flag(cov.fit)) abort("unsupported", "A raster cannot hold a joint covariance.")
  read_cells <- raster_reader(fit$blueprint, raster)
  width <- terra::ncol(raster)
  result <- NULL
  for (lines in row_chunks(terra::nrow(raster), max(1L, raster_chunk %/% width))) {
    cells <- read_cells(lines)
    found <- predict(fit, cells$table, se.fit = se.fit, ...)
    layers <- raster_layers(found)
    if (is.null(result)) {
      result <- terra::rast(raster, nlyrs = ncol(layers), names = colnames(layers))
      terra::writeStart(result, "", datatype = "FLT8S", progress = 0L)
    }
    values <- matrix(NA_real_, length(lines) * width, ncol(layers))
    values[cells$filled, ] <- layers
    terra::writeValues(result, values, lines[[1L]], length(lines))
  }
  result <- terra::writeStop(result)
  if (is.factor(found)) {
    levels(result) <- data.frame(id = seq_len(nlevels(found)), class = levels(found))
  }
  result
}

# Large, because an exact GP that cannot keep its factor makes it for each chunk.
raster_chunk <- 200000L

# What predict() returned, as a matrix with a named column for each layer.
raster_layers <- function(found) {
  if (is.factor(found)) {
    return(cbind(class = as.double(found)))
  }
  if (!is.list(found)) found <- list(fit = found)
  columns <- function(values, single, prefix) {
    if (length(dim(values)) == 3L) { # rows, responses and the interval's parts
      labels <- outer(colnames(values), c("", ".lwr", ".upr"), paste0)
      return(matrix(values, nrow(values), length(labels), dimnames = list(NULL, labels)))
    }
    labels <- if (is.matrix(values)) paste0(sub("^fit$", single, colnames(values)), prefix)
    matrix(values, NROW(values), NCOL(values), dimnames = list(NULL, labels %||% single))
  }
  cbind(
    columns(found$fit, "mean", ""), if (!is.null(found$se.fit)) columns(found$se.fit, "sd", ".sd")
  )
}

#' Plan how a raster supplies a fit's variables
#' @return A function of consecutive line numbers. It gives a list: which of their cells are
#'   `filled`, and a `table` of the variables for those.
#' @noRd
raster_reader <- function(blueprint, raster) {
  needed <- setdiff(predictor_variables(blueprint), blueprint$stacked)
  layers <- if (terra::hasValues(raster)) intersect(needed, names(raster))
  repeated <- intersect(layers, names(raster)[duplicated(names(raster))])
  if (length(repeated) > 0L) abort("column", "Several layers are named ", enumerate(repeated), ".")
  from_centres <- centre_readers(blueprint, raster)
  absent <- setdiff(needed, c(layers, names(from_centres)))
  if (length(absent) > 0L) {
    abort(
      "column", "The raster has no layer ", enumerate(absent), ". Its layers are ",
      enumerate(names(raster), most = 10L), "."
    )
  }
  from_centres <- from_centres[setdiff(needed, layers)]
  source <- if (terra::hasValues(raster)) raster[[if (length(layers) > 0L) layers else 1L]]
  width <- terra::ncol(raster)
  function(lines) {
    filled <- seq_len(length(lines) * width)
    columns <- list()
    if (!is.null(source)) {
      values <- terra::values(source, dataframe = TRUE, row = lines[[1L]], nrows = length(lines))
      filled <- which(stats::complete.cases(values))
      if (length(layers) > 0L) columns[layers] <- lapply(values, `[`, filled)
    }
    centres <- terra::xyFromCell(raster, (lines[[1L]] - 1) * width + filled)
    columns <- c(columns, lapply(from_centres, function(read) read(centres)))
    list(filled = filled, table = as_frame(columns, length(filled)))
  }
}

# For each variable that the cells' centres can give, a function of those.
centre_readers <- function(blueprint, raster) {
  crs <- if (nzchar(terra::crs(raster))) terra::crs(raster) else NA
  moved <- function(centres, to) {
    if (nrow(centres) == 0L) centres else sf::sf_project(crs, to, centres, TRUE, FALSE, FALSE)
  }
  geographic <- !is.na(crs) && isTRUE(terra::is.lonlat(raster))
  axes <- c(x = 1L, y = 2L, if (geographic) c(lon = 1L, long = 1L, lat = 2L))
  readers <- lapply(axes, function(k) function(centres) centres[, k])
  for (pair in lonlat_variables(blueprint)) {
    readers[pair] <- lapply(1:2, function(k) {
      function(centres) {
        if (is.na(crs)) abort("crs", "The raster has no CRS. Set it with `terra::crs()`.")
        if (!geographic) need_package("sf", "Finding the longitudes of a projected raster")
        (if (geographic) centres else moved(centres, "OGC:CRS84"))[, k]
      }
    })
  }
  points <- Filter(function(type) !is.null(type$crs) && is_place(type), blueprint$variables)
  readers[names(points)] <- lapply(points, function(type) {
    need_package("sf", "Geometry")
    differs <- crs_differs(crs, type$crs)
    function(centres) `colnames<-`(if (differs) moved(centres, type$crs) else centres, type$labels)
  })
  readers
}
