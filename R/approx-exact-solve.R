# Solving the exact GP by conjugate gradients.

remembered_steps <- 30L

#' The weights of the exact GP's mean
#'
#' The means' errors follow the residual, which conjugate gradients lower only erratically. So each
#' iterate is corrected by the combination of the last steps and the trend's columns that minimises
#' the residual.
#'
#' @param model A model with Vecchia's `neighbours`.
#' @param tol,steps As in `approx_exact()`.
#' @param control List from `at_work()`.
#' @return A list of the `row_weights`, the `trend`'s coefficients, the number of `steps`, and the
#'   `error` left, on the scale of `tol`.
#' @noRd
solve_by_iteration <- function(model, tol, steps, control) {
  times <- function(columns) times_covariance(model, columns, control$threads)
  inverse <- make_preconditioner(model, control)
  on.exit(inverse$release())
  y <- cbind(model_response(model))
  trend <- model_trend(model)
  unit <- sqrt(max(sum(y * inverse$times(y)), .Machine$double.xmin))
  # Least squares in units of each row's conditional sd.
  improve <- function(weights, residual, directions = NULL, images = NULL) {
    found <- stats::lm.fit(cbind(trend, images) / inverse$sds, drop(residual) / inverse$sds)
    mix <- unname(replace(found$coefficients, is.na(found$coefficients), 0))
    if (!is.null(images)) weights <- weights + directions %*% utils::tail(mix, ncol(images))
    list(
      row_weights = drop(weights), trend = mix[seq_len(ncol(trend))],
      error = sqrt(sum(found$residuals^2)) / unit
    )
  }
  best <- improve(0 * y, y)
  directions <- images <- y[, 0L, drop = FALSE]
  errors <- numeric()
  conjugate_gradients(times, inverse$times, y, steps, function(solution, residual, step, image) {
    kept <- utils::tail(seq_len(ncol(images)), remembered_steps - 1L)
    directions <<- cbind(directions[, kept, drop = FALSE], step)
    images <<- cbind(images[, kept, drop = FALSE], image)
    found <- improve(solution, residual, directions, images)
    if (found$error < best$error) best <<- found
    errors <<- c(errors, best$error)
    control$report(
      "Solving ", format_count(nrow(y)), " rows: step ", length(errors), ", residual ",
      format(best$error, digits = 2L), ", tolerance ", format(tol)
    )
    best$error <= 0.99 * tol || has_stalled(errors)
  })
  # Rounding lets the updated residual drift from the true one, which is what is reported.
  c(improve(best$row_weights, y - times(cbind(best$row_weights))), list(steps = length(errors)))
}

has_stalled <- function(errors) {
  recent <- utils::tail(errors, 40L)
  length(recent) == 40L && min(recent) > 0.75 * max(recent)
}

#' Vecchia's approximate inverse covariance, with as many inducing points as are worth their cost
#' @return A list of the rows' conditional `sds`, and the functions `times()` and `release()`.
#' @noRd
make_preconditioner <- function(model, control) {
  n <- row_count(model)
  spare <- memory_limit(control) * 1e9 / 8 - iteration_memory(n, ncol(model$rows$targets))
  m <- floor(max(min(n / 8, 1.6e8 / n, 1800, spare / (1.5 * n + 2048)), 0))
  points <- with_seed(1L, kmeans_points(model$rows$x, model$placement$metric, m, control$threads))
  model <- placing(model, inducing = points)
  control$report("Solving ", format_count(n), " rows: making the preconditioner")
  release_scratch()
  made <- call_core(core_preconditioner(core_model(model), control$threads))
  list(
    sds = made$sds, release = function() core_release_preconditioner(made$handle),
    times = function(column) {
      cbind(call_core(core_precondition(made$handle, column, control$threads)))
    }
  )
}

# The doubles that a solve holds besides its preconditioner's features.
iteration_memory <- function(n, targets) as.double(n) * (6 * remembered_steps + 4 * targets + 60)
