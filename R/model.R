#' Make a model: a spec, some rows, and an approximation's inducing points, blocks or neighbours
#'
#' @param spec,rows,placement Lists from `new_spec()`, `new_rows()` and `new_placement()`.
#' @param search List from `new_search()`, or `NULL`.
#' @return A list of those, and the `curvature` that the optimiser remembers from run to run.
#' @noRd
new_model <- function(spec, rows, placement, search = NULL) {
  list(spec = spec, rows = rows, placement = placement, search = search, curvature = NULL)
}

#' Make a model's rows
#'
#' @param x,targets,weights The inputs, `trend_targets()`, and weights or `NULL`.
#' @param observed,marginals Matrices for a family, as model-pseudo.R describes.
#' @param repeats List from `merge_rows()`, if rows with the same inputs have been merged.
#' @return A list of those; the `source` where the rows live; their `size` in the likelihood, if
#'   that is not the number held here; any pseudo-responses that are `settled`; the rows of any
#'   `sides`; the `known_variance` of a mean that is held; and what `with_sums()` has `summed`.
#' @noRd
new_rows <- function(x, targets, weights = NULL, observed = NULL, marginals = NULL,
                     repeats = NULL) {
  c(as.list.environment(environment()), list(
    source = rows_in_memory, size = NULL, settled = NULL, sides = NULL, known_variance = NULL,
    summed = NULL
  ))
}

row_fields <- c("x", "targets", "weights", "observed", "marginals")

rows_in_memory <- structure(list(), class = "rows_memory")

#' Some rows, held in memory
#' @noRd
subset_rows <- function(rows, chosen) {
  some <- do.call(new_rows, lapply(rows[row_fields], take_rows, chosen))
  if (!is.null(rows$sides)) some$sides <- lapply(rows$sides, lapply, take_rows, chosen)
  if (!is.null(rows$repeats)) some$repeats <- lapply(rows$repeats, `*`, nrow(some$x) / nrow(rows$x))
  some
}

#' Make a placement: the inducing points, blocks or neighbours that an approximation has chosen
#'
#' @param inducing Matrix of inducing points, perhaps with no rows.
#' @param jitter Number: the least jitter on their covariance, relative to its diagonal.
#' @param residual,scheme Strings, as in `new_approx()`.
#' @param power Number: how much of a "diagonal" residual the covariance holds. `NULL` is all of it.
#' @param merged Integer: for each row of the frame, the row that it was merged into.
#' @param subset Integer: the rows of the frame that are used, if not all.
#' @param labels,block_count,partition Each row's block, and the rule that gives new points theirs.
#' @param neighbours,metric Each row's neighbours, and the distance by which those or the blocks
#'   were found.
#' @param regions Matrix of centres, around which an exact GP's variances are estimated.
#' @param effects,effect_levels,effect_places Groups' effects, as model-effects.R describes.
#' @param grid,chain Lists, as model-grid.R and model-chain.R describe.
#' @return A list of those, which a fit keeps, and of what it does not: the rows' `ordering` and
#'   their order of `elimination`, for neighbours; and GPLasso's `path`.
#' @noRd
new_placement <- function(inducing, jitter, residual = NULL, scheme = NULL, merged = NULL,
                          subset = NULL, labels = NULL, block_count = NULL, partition = NULL,
                          neighbours = NULL, metric = NULL, regions = NULL, effects = NULL,
                          effect_levels = NULL, effect_places = NULL, power = NULL, grid = NULL,
                          chain = NULL) {
  c(as.list.environment(environment()), list(ordering = NULL, elimination = NULL, path = NULL))
}

#' Change some fields of a model's placement
#' @noRd
placing <- function(model, ...) {
  model$placement <- revise(model$placement, ...)
  model
}

has_sparse_effects <- function(model) identical(model$placement$residual, "groups")

#' A model on some of its rows, which it holds itself, with no change to its blocks or neighbours
#' @noRd
model_rows <- function(model, rows) {
  model$rows <- subset_rows(model$rows, rows)
  placing(model, merged = NULL)
}

# A sample may miss a rare level of a factor in the trend.
model_sample <- function(model, rows) {
  model <- model_rows(model, rows)
  kept <- determined_positions(spanning_targets(model$rows))
  model$rows$targets <- model$rows$targets[, kept, drop = FALSE]
  scatter <- model$rows$repeats$scatter
  if (!is.null(scatter)) model$rows$repeats$scatter <- scatter[kept, kept, drop = FALSE]
  model
}

#' A merged model's targets, with rows that stand for the scatter among its repeats
#' @noRd
spanning_targets <- function(rows) {
  own <- seq_len(ncol(rows$targets) - 1L)
  rbind(rows$targets, if (!is.null(rows$repeats)) {
    rows$repeats$scatter[own, , drop = FALSE] / (rows$repeats$rows * mean(rows$weights))
  })
}

row_count <- function(model) nrow(model$rows$x)

point_count <- function(model) nrow(model$placement$inducing)

inputs_at <- function(model, rows) model$rows$x[rows, , drop = FALSE]

model_trend <- function(model) model$rows$targets[, -ncol(model$rows$targets), drop = FALSE]

model_response <- function(model) model$rows$targets[, ncol(model$rows$targets)]

model_size <- function(model) model$rows$size %||% row_count(model)

observed_count <- function(model) model_size(model) + (model$rows$repeats$rows %||% 0)

row_noise <- function(model, rows = TRUE) {
  floored_noise(model$spec$likelihood)^2 / (model$rows$weights[rows] %||% 1)
}

# Whether all the rows are one block, which is the exact GP on them.
is_dense <- function(model) {
  identical(model$placement$block_count, 1L) && !has_sparse_effects(model)
}

as_exact <- function(model) {
  placing(
    model,
    inducing = inputs_at(model, 0L), residual = "blocks", scheme = "blocks", block_count = 1L,
    labels = rep(1L, row_count(model))
  )
}

#' Whether the length-scales have moved enough to change blocks or neighbours
#' @noRd
metric_moved <- function(model) {
  if (is.null(model$placement$metric)) {
    return(FALSE)
  }
  now <- metric_shares(kernel_metric(model$spec), model$spec$scales)
  sqrt(sum((now - metric_shares(model$placement$metric, model$spec$scales))^2)) > 0.1
}

check_placed_blocks <- function(model, control, gradient = length(model$spec$learn) > 0L) {
  size <- max(tabulate(model$placement$labels))
  check_block_memory(size, model$placement$block_count, point_count(model), gradient, control)
}

#' Put a model's rows in blocks, unless those are too large
#' @noRd
with_blocks <- function(model, labels, control, count = max(labels)) {
  model <- placing(model, labels = labels, block_count = count)
  check_placed_blocks(model, control)
  model
}

#' Make a piece: some `rows`, any `labels` of their blocks, and the `track` of a family's search
#' @noRd
new_piece <- function(rows, labels = NULL) list(rows = rows, labels = labels, track = NULL)

unplaced <- function(model) {
  revise(model, placement = new_placement(inputs_at(model, 0L), model$placement$jitter))
}

#' Whether a placement or an approximation leaves to the noise some of what its points miss
#' @noRd
is_low_rank <- function(placement) {
  isTRUE(placement$residual %in% c("noise", "variational", "grid")) ||
    (identical(placement$residual, "diagonal") && isTRUE(placement[["power"]] < 1))
}
