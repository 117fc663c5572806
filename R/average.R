#' Averages over a region
#'
#' Block kriging: the mean of the latent function over some rows, such as a grid of points in a
#' region, with its standard error. The errors at nearby points are correlated, so this cannot be
#' had from their own standard errors. No joint covariance is formed.
#'
#' `fit` is the weighted mean of the rows' predictions, on the scale of the link if there is one.
#' Up to 30,000 rows in a group, `se.fit` is what `predict(cov.fit = TRUE)` would give. A larger
#' group is gathered onto 30,000 of its rows, which errs a little high: by a few percent while the
#' region holds under a tenth as many observations.
#'
#' @param fit A fit from [sparse_gp()].
#' @param new Data frame, sf table or terra `SpatRaster`, as for `predict()`. `NULL` is the training
#'   rows. Incomplete rows and empty cells are left out.
#' @param weights Numeric: each row's share, such as its area, which is scaled to add to 1 in each
#'   group. `NULL` is equal shares, or for a geographic raster the cells' areas.
#' @param by A vector with each row's group, or a list or data frame of several. Rows with a missing
#'   group are left out. Like `weights`, it may be computed from the columns or layers of `new`, or
#'   be a raster on the same grid.
#' @param ... Beside a raster, values of variables that are the same in every cell.
#' @return A data frame with a row for each group: its columns of `by`, then `fit` and `se.fit`. A
#'   multinomial fit has those rows for each `class`.
#' @references Cressie, N. (1993) *Statistics for Spatial Data*. Wiley.
#' @examples
#' fit <- sparse_gp(depth ~ lonlat(long, lat), quakes[1:300, ])
#' grid <- expand.grid(long = seq(180, 184, 0.1), lat = seq(-25, -15, 0.1))
#' gp_average(fit, grid)
#' gp_average(fit, grid, weights = cospi(lat / 180), by = list(north = lat > -20))
#' @export
gp_average <- function(fit, new = NULL, weights = NULL, by = NULL, ...) {
  if (!is_raster(new)) check_dots_empty(...)
  asked <- list(weights = substitute(weights), by = substitute(by), constants = list(...))
  average_table(fit, new, asked, parent.frame())
}

average_table <- function(fit, new, asked, env) UseMethod("average_table")

#' @export
average_table.default <- function(fit, new, asked, env) {
  fit <- check_fit(fit)
  found <- lapply(latent_fits(fit), average_region, read_region(fit, new, asked, env))
  if (length(found) == 1L) {
    return(found[[1L]])
  }
  levels <- likelihood_of(fit)$levels
  cbind(class = factor(rep(levels, each = nrow(found[[1L]])), levels), do.call(rbind, found))
}

#' The rows to average
#' @param asked List of the expressions for `weights` and `by`, and a raster's `constants`.
#' @param env The expressions' environment.
#' @return A list of the `table` of variables, and the `weights` and the list `by` for its rows.
#' @noRd
read_region <- function(fit, new, asked, env) {
  if (is.null(new)) training_data(fit) # refuses if the rows are in shards
  new <- new %||% training_variables(fit)
  gridded <- is_raster(new)
  constants <- asked$constants
  asked$constants <- NULL
  used <- unlist(lapply(asked, all.vars))
  columns <- if (gridded) {
    raster_columns(fit, new, used)
  } else if (!inherits(new, "sfc") && (is.list(new) || is.matrix(new))) {
    table_columns(new, "new")
  }
  given <- Map(evaluate_argument, asked, names(asked), list(columns), list(env))
  by <- given$by
  if (is_string(by) && by %in% c(names(columns), if (gridded) names(new))) {
    by <- stats::setNames(list(new[[by]]), by)
  } else if (!is.null(by) && !is.list(by)) {
    by <- stats::setNames(list(by), if (is.name(asked$by)) as.character(asked$by) else "group")
  }
  if (!is.null(by)) by <- table_columns(by, "by")
  region <- list(table = new, weights = given$weights, by = by)
  if (gridded) raster_region(fit, region, constants) else region
}

# The layers with these names, and those of the fit's variables that the cells' centres give.
raster_columns <- function(fit, raster, names) {
  types <- raster_variables(fit, FALSE)
  placed <- setdiff(intersect(names, names(types)), names(raster))
  readers <- centre_readers(list(fit$blueprint), types, raster)
  readers <- readers[names(readers) %in% placed]
  layers <- sapply(intersect(names(raster), names), function(name) raster[[name]], simplify = FALSE)
  if (length(readers) == 0L) {
    return(layers)
  }
  # terra would not pair a layer with a vector cell by cell.
  centres <- terra::xyFromCell(raster, seq_len(terra::ncell(raster)))
  c(lapply(layers, cell_values, "new", raster), lapply(readers, function(read) read(centres)))
}

raster_region <- function(fit, region, constants) {
  raster <- region$table
  cells <- raster_reader(fit, raster, constants, FALSE)(seq_len(terra::nrow(raster)))
  at_cells <- function(values, name) cell_values(values, name, raster)[cells$numbers]
  weights <- if (!is.null(region$weights)) {
    at_cells(region$weights, "weights")
  } else if (is_geographic(raster)) {
    cospi(terra::yFromCell(raster, cells$numbers) * degrees_per_unit(terra::crs(raster)) / 180)
  }
  list(table = cells$table, weights = weights, by = lapply(region$by, at_cells, "by"))
}

average_region <- function(fit, region) {
  rows <- encode_new(fit$blueprint, region$table)
  weights <- check_weights(region$weights, rows$n) %||% rep(1, rows$n)
  group <- rep(1, rows$n)
  for (column in region$by) {
    if (!is.atomic(column) || length(column) != rows$n) {
      reject("by", paste("a group for each of the", format_count(rows$n), "rows"), column)
    }
    values <- sort(unique(column))
    group <- (group - 1) * length(values) + match(column, values)
  }
  counted <- rows$complete & !is.na(group) & !is.na(weights) & weights > 0
  if (!any(counted)) abort("data", "No row is complete and has a positive weight.")
  group <- match(group[counted], sort(unique(group[counted])))
  rows <- take_data(rows, counted[rows$complete])
  found <- average_encoded(fit, rows, weights[counted], group)
  labels <- lapply(region$by, `[`, which(counted)[match(seq_len(max(group)), group)])
  as_frame(c(labels, list(fit = found$mean, se.fit = sqrt(found$variance))), max(group))
}

#' The latent function's weighted mean in each group of encoded, complete rows
#' @param rows List of `x`, `h` and `offset`.
#' @param weights Positive numbers.
#' @param group Integer: 1, 2, ..., with none left out.
#' @return A list of each group's `mean` and `variance`.
#' @noRd
average_encoded <- function(fit, rows, weights, group) {
  on.exit(release_scratch())
  weights <- weights / rowsum(weights, group)[group]
  trend <- rowsum(trend_columns(fit$trend, rows$h) * weights, group)
  variance <- average_variance(fit, rows$x, weights, group, unname(trend))
  means <- predict_encoded(fit, rows, "mean")$mean
  list(mean = as.vector(rowsum(means * weights, group)), variance = variance)
}
