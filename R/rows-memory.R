# Rows that the frame holds. The other sources inherit what they do not change.

#' @export
read_frame.rows_memory <- function(source, formula, data, ...) {
  frame_from_formula(formula, data, ...)
}

#' @export
check_rows.rows_memory <- function(source, approx, frame, known_noise) invisible()

#' @export
attach_rows.rows_memory <- function(source, model, blueprint, trend) {
  model$rows$source <- source
  model
}

#' @export
divide_rows.rows_memory <- function(source, rule, size, control) invisible()

#' @export
share_rows.rows_memory <- function(source, model) model

#' @export
gather_weights.rows_memory <- function(source, posterior, totals) posterior

#' @export
keep_rows.rows_memory <- function(source, fit) fit

#' @export
find_blocks.rows_memory <- function(source, fit, x) {
  if (is_dense(fit$model) && is.null(fit$model$placement$partition)) {
    return(rep(1L, nrow(x)))
  }
  partition <- fit$model$placement$partition %||%
    abort("unsupported", "The blocks were given as labels, so new rows belong to none.")
  assign_blocks(partition, x, threads_of(fit))
}

#' @export
predict_blocks.rows_memory <- function(source, fit, x, h, want, anchor) {
  predict_in_blocks(fit, training_model(fit), x, h, find_blocks(source, fit, anchor), want)
}
