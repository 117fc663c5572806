#' The block of each row
#'
#' @param fit A fit by [approx_local()], [approx_pitc()] or [approx_pic()].
#' @param newdata Data frame or matrix, as for [predict.sparse_gp()]. `NULL` means the training
#'   rows.
#' @return An integer vector of block numbers, with `NA` for rows with missing predictors.
#' @examples
#' fit <- sparse_gp(depth ~ lat + long, quakes, approx_local(200))
#' gp_blocks(fit, data.frame(lat = c(-30, -15), long = c(182, 167)))
#' @export
gp_blocks <- function(fit, newdata = NULL) {
  fit <- check_fit(fit)
  if (is.null(fit$approx[["blocks"]])) {
    abort("unsupported", "A fit by ", fit$approx$label, " has no blocks.")
  }
  if (is.null(newdata)) {
    placement <- training_model(fit)$placement
    labels <- placement$labels[placement$merged %||% TRUE]
    return(pad_rows(fit, among_all_rows(modelled_fit(fit), labels)))
  }
  rows <- encode_new(fit$blueprint, newdata)
  fill_incomplete(find_blocks(source_of(fit), fit, rows$x), rows$complete)
}
