format_version <- 2L

#' Solve a run's model for its posterior
#'
#' @param approx The approximation, which gains the number of points that it ended with.
#' @param run A run, or a list of just its `model`.
#' @param evaluation List as from `evaluate_model()`.
#' @return A solution: the run with its `approx`, `log_lik`, `sums` and `posterior`, which is as
#'   from `core_posterior()`. The trend's coefficients are minus the entries of its `w` before the
#'   last, and the last rows of its `root` are a square root of their covariance.
#' @noRd
solve_run <- function(approx, run, control,
                      evaluation = evaluate_with_floor(finely(run$model), control$threads)) {
  solution <- solve_model(run, evaluation)
  solution$approx <- approx
  if (!is.null(approx[["m"]] %||% approx[["inducing"]] %||% run$model$subset)) {
    solution$approx$m <- max(nrow(run$model$inducing), length(run$model$subset))
  }
  report_adjustments(solution, approx)
  solution
}

# Writes an evaluation into a run or a fit.
solve_model <- function(holder, evaluation) {
  on.exit(evaluation$release())
  holder$model$noise_floor <- evaluation$model$noise_floor %||% holder$model$noise_floor
  holder[c("posterior", "log_lik", "sums")] <- list(
    evaluation$posterior(), -evaluation$value, evaluation$sums()
  )
  if (!is.null(evaluation$latent)) holder$latent <- evaluation$latent()
  holder
}

#' Give a fit the posterior of a changed model
#' @param evaluation List from `evaluate_model()`.
#' @noRd
solve_again <- function(fit, model, evaluation = evaluate_with_floor(model, fit_threads(fit))) {
  fit$model <- stored_model(replace(model, "noise_sd", fit$model$noise_sd))
  keep_rows(rows_in_memory, solve_model(fit, evaluation))
}

#' Make a fit
#'
#' A fit is a plain list, so it survives `saveRDS()`. It holds the rows once, in `data`.
#'
#' @param trend List from `trend_basis()`.
#' @param solution List from `fit_approx()`.
#' @return A `sparse_gp`.
#' @noRd
new_fit <- function(call, frame, trend, solution, control) {
  learned <- union(solution$model$learn, solution$model$pilot)
  model <- learning(solution$model, learned)
  solution$approx$bound <- NULL
  fit <- list(
    format_version = format_version, call = call, approx = solution$approx,
    blueprint = frame$blueprint, data = frame[names(frame) != "blueprint"], n = nrow(frame$x),
    trend = trend, scales = model$scales[names(model$scales) != "sample"],
    model = stored_model(model), posterior = solution$posterior, log_lik = solution$log_lik,
    learned = learned, df = length(parameter_layout(model)$par) + trend_df(frame, model$family),
    converged = identical(solution$outcome %||% "converged", "converged"), trace = solution$trace,
    initial_inducing = solution$initial_inducing,
    control = control[c("threads", "memory_limit", "jitter")]
  )
  structure(
    c(fit, solution[names(solution) %in% c("sums", "choice", "path", "latent")]),
    class = "sparse_gp"
  )
}

trend_df <- function(frame, family) ncol(frame$h) * max(family$latents - 1L, 1L)

stored_model <- function(model) {
  passing <- c(
    "source", "size", "repeats", "scales", "learn", "pilot", "pilot_trace", "ordering", "memory"
  )
  model[!names(model) %in% c(row_fields, passing)]
}

#' A fit's model without its rows
#' @noRd
fit_model <- function(fit) c(for_core(fit$model), list(scales = fit$scales))

#' The positions of the trend in the posterior, and its coefficients there
#' @noRd
trend_positions <- function(fit) {
  p <- length(fit$trend$centre)
  length(fit$posterior$w) - p - 1L + seq_len(p)
}

trend_weights <- function(fit) -fit$posterior$w[trend_positions(fit)]

#' A square root of the covariance of those coefficients
#' @noRd
trend_root <- function(fit) fit$posterior$root[trend_positions(fit), , drop = FALSE]

fit_threads <- function(fit) thread_count(fit$control$threads)
