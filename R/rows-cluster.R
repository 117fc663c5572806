# Rows that the frame holds, and that are dealt out to the workers of a cluster.

#' @export
arrange_rows.rows_cluster <- function(source, model) {
  labels <- model$placement$labels
  blocked <- !is.null(labels)
  shares <- deal(if (blocked) tabulate(labels) else rep(1L, row_count(model)), source$pool$size)
  source$dealt <- if (blocked) lapply(shares, function(own) which(labels %in% own)) else shares
  # The scatter within merged repeats must be counted once, so all of it goes to one worker.
  rows <- revise(model$rows, repeats = NULL)
  pieces <- Map(function(own, dealt) {
    new_piece(subset_rows(rows, dealt), if (blocked) match(labels[dealt], own))
  }, shares, source$dealt)
  pieces[[which.max(lengths(source$dealt))]]$rows["repeats"] <- list(model$rows$repeats)
  ask_pool(source$pool, "hold", pieces)
}

#' @export
gather_weights.rows_cluster <- function(source, posterior, totals) {
  parts <- ask_pool(source$pool, "weights", totals = totals)
  posterior$block_weights <- do.call(cbind, lapply(parts, `[[`, "block_weights"))
  posterior$row_weights[unlist(source$dealt)] <- unlist(lapply(parts, `[[`, "row_weights"))
  posterior
}
