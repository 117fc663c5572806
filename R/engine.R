# A model is the plain list that the core reads:
#
#   x, targets, weights    the rows: inputs, `trend_targets()`, and weights or NULL
#   kernel, noise_sd       a bound kernel, and a number
#   noise_floor, jitter    the least noise sd and relative jitter that the core is given
#   inducing               a matrix, perhaps with no rows
#   residual, scheme       as in `new_approx()`
#   labels, block_count    for blocks, which `partition` extends to new points
#   neighbours, metric     for neighbours, found in the order `ordering`
#   subset                 the rows of the data that these are, if not all
#   pool, size             the workers that hold the rows, and how many rows the likelihood has

row_fields <- c("x", "targets", "weights")

#' Evaluate a model's negative objective
#'
#' @param threads Integer.
#' @return A list: the `value`, and functions that give the `gradient(moves_points)`, the
#'   `posterior()` and the `sums()`. Call `release()` when done.
#' @noRd
evaluate_model <- function(model, threads) {
  if (is.null(model$pool)) evaluate_here(model, threads) else evaluate_on_pool(model, threads)
}

#' @param total Function or `NULL`: given these rows' sums, it returns the sums of all rows.
#' @noRd
evaluate_here <- function(model, threads, total = NULL) {
  handle <- call_core(core_accumulate(for_core(model), threads))
  solved <- FALSE
  on.exit(if (!solved) core_release(handle))
  value <- call_core(core_solve(handle, if (!is.null(total)) total(core_sums(handle)), threads))
  solved <- TRUE
  list(
    value = value,
    gradient = function(moves_points) call_core(core_gradient(handle, moves_points, TRUE, threads)),
    posterior = function() call_core(core_posterior(handle, model$scheme == "blocks", threads)),
    sums = function() call_core(core_sums(handle)),
    release = function() core_release(handle)
  )
}

for_core <- function(model) {
  model$noise_sd <- max(model$noise_sd, model$noise_floor)
  model
}

#' Evaluate a model, adding noise if it cannot be solved without
#' @return As `evaluate_model()`, with the `model` that worked.
#' @noRd
evaluate_with_floor <- function(model, scales, threads) {
  repeat {
    evaluation <- tryCatch(evaluate_model(model, threads), leangp_error_singular = identity)
    if (!inherits(evaluation, "condition")) {
      return(c(evaluation, list(model = model)))
    }
    model$noise_floor <- 10 * max(model$noise_sd, model$noise_floor, 1e-7 * scales$noise)
    if (model$noise_floor > scales$noise) stop(evaluation)
  }
}

#' The value alone, or infinity if the model cannot be solved
#' @noRd
model_value <- function(model, threads) {
  evaluation <- tryCatch(evaluate_model(model, threads), leangp_error_singular = function(e) NULL)
  if (is.null(evaluation)) {
    return(Inf)
  }
  evaluation$release()
  evaluation$value
}

#' A model on some of its rows, before any blocks or neighbours are placed
#' @noRd
model_rows <- function(model, rows) {
  model$x <- model$x[rows, , drop = FALSE]
  model$targets <- model$targets[rows, , drop = FALSE]
  model["weights"] <- list(model$weights[rows])
  model[c("pool", "size")] <- NULL
  model
}

model_trend <- function(model) model$targets[, -ncol(model$targets), drop = FALSE]

model_response <- function(model) model$targets[, ncol(model$targets)]

#' The number of rows in a model's likelihood
#' @noRd
model_size <- function(model) model$size %||% nrow(model$x)

as_exact <- function(model) {
  model$inducing <- model$x[0L, , drop = FALSE]
  model[c("residual", "scheme", "block_count")] <- list("blocks", "blocks", 1L)
  model$labels <- rep(1L, nrow(model$x))
  model
}

#' Give a model the kernel, noise and inducing points of another
#' @noRd
with_parameters <- function(model, source, inducing = TRUE) {
  fields <- c("kernel", "noise_sd", if (inducing) "inducing")
  model[fields] <- source[fields]
  model
}
