# Rows that the frame holds. The other sources inherit what they do not change.

#' @export
read_frame.rows_memory <- function(rows, formula, data, ...) frame_from_formula(formula, data, ...)

#' @export
check_rows.rows_memory <- function(rows, approx, known_noise) invisible()

#' @export
attach_rows.rows_memory <- function(rows, model, blueprint, trend) c(model, list(source = rows))

#' @export
divide_rows.rows_memory <- function(rows, rule, size, control) invisible()

#' @export
evaluate_rows.rows_memory <- function(rows, model, threads) evaluate_here(model, threads)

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
    posterior = function() call_core(core_posterior(handle, shares_blocks(model), threads)),
    marginals = function() call_core(core_marginals(handle, threads)),
    sums = function() call_core(core_sums(handle)),
    release = function() core_release(handle)
  )
}

# Whether new points join the blocks, whose means then have weights of their own.
shares_blocks <- function(model) model$scheme == "blocks"

#' @export
keep_rows.rows_memory <- function(rows, fit) {
  if (!fit$approx$adds_up) fit$sums <- NULL
  fit
}

#' @export
close_rows.rows_memory <- function(rows) invisible()

#' @export
find_blocks.rows_memory <- function(rows, fit, x) {
  if (is_dense(fit$model) && is.null(fit$model$partition)) {
    return(rep(1L, nrow(x)))
  }
  partition <- fit$model$partition %||%
    abort("unsupported", "The blocks were given as labels, so new rows belong to none.")
  assign_blocks(partition, x, fit_threads(fit))
}

#' @export
predict_blocks.rows_memory <- function(rows, fit, x, h, want, anchor) {
  predict_in_blocks(fit, training_model(fit), x, h, find_blocks(rows, fit, anchor), want)
}
