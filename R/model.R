# A model is the plain list that the core reads: a spec from `new_spec()`, some rows, and what an
# approximation has placed among them.
#
#   x, targets, weights    the rows: inputs, `trend_targets()`, and weights or NULL
#   family                 NULL for a normal response; family-model.R has its further row fields
#   source, size           where the rows live, if not here; how many the likelihood has, if not all
#   learn, pilot           from `plan_learning()`
#   jitter, inducing       the least relative jitter; and a matrix, perhaps with no rows
#   residual, scheme       as in `new_approx()`
#   labels, block_count    for blocks, which `partition` extends to new points
#   neighbours, metric     for neighbours, found in the order `ordering`
#   sites, repeats         if rows with the same inputs are merged: see `merge_repeats()`
#   df                     the degrees of freedom of Student intervals, if they are not normal
#   subset                 the rows of the frame that these are, if not all

row_fields <- c("x", "targets", "weights", "observed", "marginals")

frame_rows <- function(frame, trend) {
  list(x = frame$x, targets = trend_targets(trend, frame), weights = frame$weights)
}

frame_model <- function(frame, trend, jitter, family = NULL) {
  c(
    family_rows(family, frame, trend), list(jitter = jitter, inducing = frame$x[0L, , drop = FALSE])
  )
}

#' A model on some of its rows, which it holds itself, with no change to its blocks or neighbours
#' @noRd
model_rows <- function(model, rows) {
  before <- nrow(model$x)
  model[row_fields] <- lapply(model[row_fields], take_rows, rows)
  model[c("source", "size", "sites")] <- NULL
  if (!is.null(model$repeats)) model$repeats <- lapply(model$repeats, `*`, nrow(model$x) / before)
  model
}

# A sample may miss a rare level of a factor in the trend.
model_sample <- function(model, rows) {
  model <- model_rows(model, rows)
  kept <- determined_positions(spanning_targets(model))
  model$targets <- model$targets[, kept, drop = FALSE]
  if (!is.null(model$repeats)) {
    model$repeats$scatter <- model$repeats$scatter[kept, kept, drop = FALSE]
  }
  model
}

model_trend <- function(model) model$targets[, -ncol(model$targets), drop = FALSE]

model_response <- function(model) model$targets[, ncol(model$targets)]

model_size <- function(model) model$size %||% nrow(model$x)

# Whether all the rows are one block, which is the exact GP on them.
is_dense <- function(model) identical(model$block_count, 1L)

observed_count <- function(model) model_size(model) + (model$repeats$rows %||% 0)

row_noise <- function(model, rows = TRUE) for_core(model)$noise_sd^2 / (model$weights[rows] %||% 1)

for_core <- function(model) {
  model$noise_sd <- max(model$noise_sd, model$noise_floor)
  model
}

#' Evaluate a model's negative objective
#'
#' @param threads Integer.
#' @return A list: the `value`, and functions that give the `gradient(moves_points)`, the
#'   `posterior()` and the `sums()`. Call `release()` when done.
#' @noRd
evaluate_model <- function(model, threads) {
  if (!is.null(model$family)) {
    return(evaluate_family(model, threads))
  }
  evaluate_rows(model$source %||% rows_in_memory, model, threads)
}

#' Evaluate a model, adding noise if it cannot be solved without
#' @return As `evaluate_model()`, with the `model` that worked.
#' @noRd
evaluate_with_floor <- function(model, threads) {
  repeat {
    evaluation <- tryCatch(evaluate_model(model, threads), leangp_error_singular = identity)
    if (!inherits(evaluation, "condition")) {
      return(c(evaluation, list(model = model)))
    }
    model$noise_floor <- 10 * max(model$noise_sd, model$noise_floor, 1e-7 * model$scales$noise)
    if (model$noise_floor > model$scales$noise || !is.null(model$family)) stop(evaluation)
  }
}

unless_singular <- function(work, otherwise = NULL) {
  tryCatch(work, leangp_error_singular = function(error) otherwise)
}
