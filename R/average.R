#' Averages over a region
#'
#' Block kriging: the mean of the fitted function over a region, with its standard error. The errors
#' at nearby points are correlated, so that standard error cannot be computed from the pointwise
#' ones. The joint covariance matrix is never formed.
#'
#' `fit` is the weighted mean of the rows' predictions. For up to 30,000 rows in a group, `se.fit`
#' on the link's scale equals the value computed from `predict(cov.fit = TRUE)`. A larger group is
#' represented by 30,000 of its rows, each taking the weights of the rows nearest to it. This makes
#' `se.fit` a little too large: by a few percent, as long as the region holds fewer than 3,000
#' observations.
#'
#' On the response's scale, `se.fit` uses a linear approximation to the link at each row.
#'
#' Polygons may be given as `new`. Each is filled with a grid of about 1,000 points, which take any
#' other variables from the polygon's own columns. If those variables change within a polygon, give
#' a raster or points as `new`, and the polygons as `by`. sf decides what lies in a polygon, so in
#' longitude and latitude its edges are great circles, unless `sf::sf_use_s2()` is off.
#'
#' @param fit A fit from [sparse_gp()].
#' @param new Data frame, terra `SpatRaster`, or sf or terra points or polygons. `NULL` is the
#'   training rows. Incomplete rows and empty cells are left out.
#' @param weights Numeric: each row's weight, such as its area. Weights are scaled to add to 1 in
#'   each group. `NULL` is equal weights, or the areas of polygons and of a geographic raster's
#'   cells.
#' @param by A vector with each row's group, or a list or data frame of several. Rows with a missing
#'   group are left out. Like `weights`, it may be computed from the columns or layers of `new`, or
#'   be a raster on the same grid. It may also be polygons that do not overlap.
#' @param ... If `new` is a raster, values of variables that are the same in every cell.
#' @param type String: `"link"`, or `"response"` for the mean of the response itself, such as a
#'   region's prevalence. They differ only for a non-normal [family][families].
#' @param allow_new_levels,re.form,allow.new.levels As in [predict.sparse_gp()].
#' @return A data frame with a row for each group: its columns of `by`, then `fit` and `se.fit`. If
#'   the family has a link function, `scale` says which scale they are on. A response with several
#'   classes has those rows for each `class`. For polygons it is an sf table, whose `region` is the
#'   polygon's number. A polygon that holds no point or cell's centre has `NA`.
#' @references Cressie, N. (1993) *Statistics for Spatial Data*. Wiley.
#' @examples
#' fit <- sparse_gp(depth ~ lonlat(long, lat), quakes[1:300, ])
#' grid <- expand.grid(long = seq(180, 184, 0.1), lat = seq(-25, -15, 0.1))
#' gp_average(fit, grid)
#' gp_average(fit, grid, weights = cospi(lat / 180), by = list(north = lat > -20))
#' @export
gp_average <- function(fit, new = NULL, weights = NULL, by = NULL, ..., type = "link",
                       allow_new_levels = FALSE, re.form = NULL,
                       allow.new.levels = allow_new_levels) {
  fit <- asked_fit(fit, re.form, allow.new.levels)
  if (!is_raster(new)) check_dots_empty(...)
  asked <- list(weights = substitute(weights), by = substitute(by), constants = list(...))
  type <- check_choice(type, c("link", "response"))
  average_table(fit, as_sf_table(new), asked, parent.frame(), type)
}

average_table <- function(fit, new, asked, env, type) UseMethod("average_table")

#' @export
average_table.default <- function(fit, new, asked, env, type) {
  fit <- check_fit(fit)
  likelihood <- likelihood_of(fit)
  region <- read_region(fit, new, asked, env)
  linked <- likelihood$link != "identity"
  found <- average_region(fit, region, type == "response" && linked)
  table <- do.call(rbind, found)
  if (length(found) > 1L) {
    levels <- likelihood$levels
    table <- cbind(class = factor(rep(levels, each = nrow(found[[1L]])), levels), table)
  }
  if (linked) table$scale <- if (type == "response") type else likelihood$link
  with_polygons(table, region$polygons)
}

#' The rows to average
#' @param asked List of the expressions for `weights` and `by`, and a raster's `constants`.
#' @param env The expressions' environment.
#' @return A list of the `table` of variables, the `weights` and the list `by` for its rows, any
#'   `polygons` whose numbers are the groups, and the training rows' own weights as `precision`.
#' @noRd
read_region <- function(fit, new, asked, env) {
  own <- if (is.null(new)) training_data(fit) # refuses if the rows are in shards
  new <- new %||% whole_variables(fit)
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
  polygons <- as_sf_table(given$by)
  if (!is_polygons(polygons)) polygons <- NULL
  by <- if (is.null(polygons)) named_groups(given$by, asked$by, new, names(columns))
  region <- list(table = new, weights = given$weights, by = by, polygons = polygons)
  region$precision <- if (!is.null(own$weights)) replace(own$weights, own$weights == 0, 1)
  if (is_polygons(new)) {
    return(polygon_region(fit, region))
  }
  if (!is.null(polygons)) region$by <- list(region = containing_polygons(fit, new, polygons))
  if (gridded) raster_region(fit, region, constants) else region
}

#' The user's `by` as a named list
#' @param written The expression that gave it.
#' @noRd
named_groups <- function(by, written, new, columns) {
  if (is_string(by) && by %in% c(columns, if (is_raster(new)) names(new))) {
    by <- stats::setNames(list(new[[by]]), by)
  } else if (!is.null(by) && !is.list(by)) {
    by <- stats::setNames(list(by), if (is.name(written)) as.character(written) else "group")
  }
  if (!is.null(by)) table_columns(by, "by")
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
  revise(region, table = cells$table, weights = weights, by = lapply(region$by, at_cells, "by"))
}
