# Rows that the frame holds, and that are dealt out to the workers of a cluster.

#' @export
arrange_rows.rows_cluster <- function(rows, model) {
  blocked <- !is.null(model$labels)
  shares <- deal(if (blocked) tabulate(model$labels) else rep(1L, nrow(model$x)), rows$pool$size)
  rows$dealt <- if (blocked) lapply(shares, function(own) which(model$labels %in% own)) else shares
  pieces <- Map(function(own, dealt) {
    blocks <- if (blocked) list(labels = match(model$labels[dealt], own), block_count = length(own))
    c(model_rows(model[row_fields], dealt), blocks)
  }, shares, rows$dealt)
  pieces[[which.max(lengths(rows$dealt))]]$repeats <- model$repeats
  ask_pool(rows$pool, "hold", pieces)
}

#' @export
gather_weights.rows_cluster <- function(rows, posterior, total) {
  parts <- ask_pool(rows$pool, "weights", total = total)
  posterior$block_weights <- do.call(cbind, lapply(parts, `[[`, "block_weights"))
  posterior$row_weights[unlist(rows$dealt)] <- unlist(lapply(parts, `[[`, "row_weights"))
  posterior
}
