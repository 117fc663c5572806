#' Predict at the cells of a raster, as `?leangp-spatial` describes
#'
#' @param .fit,.raster A fit and a terra `SpatRaster`. The leading dots stop a constant such as `r`
#'   from partially matching these names.
#' @param ... Constants for the fit's variables, and arguments for `predict()`.
#' @return A `SpatRaster`.
#' @noRd
predict_raster <- function(.fit, .raster, se.fit, cov.fit, interval, weights, ...) {
  if (check_flag(cov.fit)) abort("unsupported", "A raster cannot hold a joint covariance.")
  fit <- open_fit(.fit)
  dots <- list(...)
  constant <- (names(dots) %||% character(length(dots))) %in% known_variables(fit)
  interval <- check_choice(interval, c("none", "confidence", "prediction"))
  noise <- interval == "prediction" || isTRUE(dots[["type"]] %in% c("quantile", "survival"))
  over_cells(fit, .raster, dots[constant], noise, weights, function(table, weights) {
    ask <- function(...) predict(fit, table, se.fit, interval, weights = weights, ...)
    prediction_layers(do.call(ask, dots[!constant]))
  })
}

#' Apply `work` to a raster's cells, as a table, and return the results as a new raster
#'
#' @param constants Named list: values of variables that are the same in every cell.
#' @param noise Logical: whether `work` needs the noise, and so the variables of any `dispersion`.
#' @param weights `NULL`, one number, or as for `cell_values()`.
#' @param work Function of a table and its rows' weights, which gives a named list of layers, each
#'   of numbers or a factor.
#' @param chunk Number: about how many cells to take at once.
#' @noRd
over_cells <- function(fit, raster, constants, noise, weights, work, chunk = raster_chunk) {
  read_cells <- raster_reader(fit, raster, constants, noise)
  varying <- is.object(weights) || length(weights) > 1L
  if (varying) weights <- cell_values(weights, "weights", raster)
  width <- terra::ncol(raster)
  result <- NULL
  for (lines in row_chunks(terra::nrow(raster), chunk %/% width)) {
    cells <- read_cells(lines)
    layers <- work(cells$table, if (varying) weights[cells$numbers] else weights)
    if (is.null(result)) {
      result <- terra::rast(raster, nlyrs = length(layers), names = names(layers))
      terra::writeStart(result, "", datatype = "FLT8S", progress = 0L)
    }
    values <- matrix(NA_real_, length(lines) * width, length(layers))
    values[cells$numbers - (lines[[1L]] - 1) * width, ] <- unlist(lapply(layers, as.double))
    terra::writeValues(result, values, lines[[1L]], length(lines))
  }
  result <- terra::writeStop(result)
  for (k in which(vapply(layers, is.factor, NA))) {
    classes <- data.frame(seq_len(nlevels(layers[[k]])), levels(layers[[k]]))
    terra::set.cats(result, k, stats::setNames(classes, c("id", names(layers)[[k]])))
  }
  result
}

# Large, because an exact GP that cannot keep its Cholesky factor recomputes it for each chunk.
raster_chunk <- 200000L

#' A vector as one layer, or a matrix as a layer for each column
#' @param single String: the name of a vector's layer.
#' @param labels Character: the names of a matrix's layers.
#' @noRd
as_layers <- function(values, single, labels = colnames(values)) {
  if (!is.matrix(values)) {
    return(stats::setNames(list(values), single))
  }
  stats::setNames(lapply(seq_len(ncol(values)), function(k) values[, k]), labels)
}

# What predict() returned, as a named list of layers.
prediction_layers <- function(found) {
  if (!is.list(found)) found <- list(fit = found)
  values <- found$fit
  if (length(dim(values)) == 3L) { # rows, responses and the interval's parts
    labels <- outer(colnames(values), c("", ".lwr", ".upr"), paste0)
    values <- matrix(values, nrow(values), length(labels), dimnames = list(NULL, labels))
  }
  single <- if (is.factor(values)) "class" else "mean"
  c(
    as_layers(values, single, sub("^fit$", "mean", colnames(values))),
    if (!is.null(found$se.fit)) as_layers(found$se.fit, "sd", paste0(colnames(found$se.fit), ".sd"))
  )
}
