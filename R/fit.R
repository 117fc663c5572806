format_version <- 4L

#' Make a fit
#'
#' A fit is a plain list, so it survives `saveRDS()`. It has just these fields, and holds the rows
#' once, in `data`.
#'
#' @param request List from `new_request()`.
#' @param trend List from `trend_basis()`.
#' @param solution List from `follow_plan()`.
#' @return A `sparse_gp`. `with_solution()` fills in its `approx`, its `model`, the `posterior`, the
#'   `log_lik`, the `sums` to which rows can be added, a family's `latent`, and GPLasso's `path`.
#'   It may also have `moves`, a `calibration`, and `sides`, whose own part in the log likelihood
#'   under normal errors is `side_log_lik`. A side has its `tempering`. Added rows are also kept as
#'   `batches`, for `update()`.
#' @noRd
new_fit <- function(request, frame, trend, solution) {
  spec <- solution$model$spec
  coefficients <- ncol(frame$h) * max(spec$likelihood$latents - 1L, 1L)
  layout <- parameter_layout(solution$model)
  fit <- list(
    format_version = format_version, call = lean_call(request$call), blueprint = frame$blueprint,
    data = only_fields(frame, c(data_fields, kept_frame_fields)), n = nrow(frame$x), trend = trend,
    scales = only_fields(spec$scales, kept_scales),
    learned = setdiff(spec$learn, if (!layout$moves_points) "inducing"),
    df = length(layout$par) + coefficients + sum(spec$likelihood[["further_df"]]),
    converged = identical(solution$outcome %||% "converged", "converged"), trace = solution$trace,
    initial_inducing = solution$initial_inducing, choice = solution$choice,
    control = request$control[c("threads", "memory_limit", "jitter", "tol")],
    shards = request$source$shards, responses = NULL, approx = NULL, model = NULL, posterior = NULL,
    log_lik = NULL, sums = NULL, latent = NULL, path = NULL, moves = NULL, sides = list(),
    side_log_lik = NULL, tempering = NULL, has_added_rows = FALSE, batches = NULL,
    calibration = NULL
  )
  keep_rows(request$source, with_solution(structure(fit, class = "sparse_gp"), solution))
}

#' Divide a fit's `choice` into its reasons for the `approx` and for the `family`
#'
#' The family's reasons come last, and each of `find_family()`'s begins with the same words.
#' @return A list of two strings, either of which may be `NULL`.
#' @noRd
split_choice <- function(choice) {
  approx <- sub(" ?The family is .*", "", choice)
  reasons <- list(approx = approx, family = trimws(substring(choice, nchar(approx) + 1L)))
  lapply(reasons, function(text) if (isTRUE(nzchar(text))) text)
}

chose_approx <- function(fit) !is.null(split_choice(fit$choice)$approx)

kept_frame_fields <- c("variables", "n_given", "na_action", "idle", "labels", "omitted", "latest")

kept_scales <- c(
  "inputs", "kind", "bundle", "categorical", "bare", "derived", "specials", "time", "stacked",
  "centre", "spread", "reach", "flat", "response", "noise", "total", "crowding"
)

# A call made by do.call() holds values, and a formula among them holds its whole environment.
lean_call <- function(call) {
  call[[1L]] <- quote(sparse_gp)
  for (name in intersect(c("formula", "trend", "dispersion"), names(call))) {
    if (inherits(call[[name]], "formula")) attributes(call[[name]]) <- NULL
  }
  call
}
