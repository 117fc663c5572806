# What a cluster and shards have in common: the rows are with the workers of a `pool`.

#' @export
check_rows.rows_pool <- function(source, approx, frame, known_noise) {
  if (!approx$on_workers) {
    abort(
      "unsupported", "`approx_", approx$name, "()` needs all rows in one process. A cluster or ",
      "shards work with basis functions, SoR, DTC, VFE, FITC, local GPs, PITC and PIC."
    )
  }
}

#' Have the workers hold the rows in a model's blocks, if it has any
#' @noRd
arrange_rows <- function(source, model) UseMethod("arrange_rows")

# Rows are arranged once, and again only if they have been put in new blocks. The returned model is
# sent with every request, so it keeps only what an evaluation reads.
#' @export
share_rows.rows_pool <- function(source, model) {
  placement <- model$placement
  arrangement <- placement[c("labels", "metric")]
  if (!identical(arrangement, source$arrangement)) arrange_rows(source, model)
  source$arrangement <- arrangement
  spec <- revise(model$spec, parameters = NULL, scales = model$spec$scales["response"])
  spec$kernel$source <- NULL
  new_model(spec, subset_rows(model$rows, integer()), new_placement(
    placement$inducing, placement$jitter, placement$residual, placement$scheme,
    labels = integer(), block_count = 0L, power = placement[["power"]],
    grid = placement[["grid"]][c("axes", "sets")]
  ))
}
