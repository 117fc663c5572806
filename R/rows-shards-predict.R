# Blocks that lie in shards. A point belongs to the shard with the nearest centre.

#' @export
find_blocks.rows_shards <- function(source, fit, x) shard_places(fit, x)$label

# Shards are read one at a time, unless a joint covariance needs their blocks together.
#' @export
predict_blocks.rows_shards <- function(source, fit, x, h, want, anchor) {
  places <- shard_places(fit, anchor)
  if (want == "covariance") {
    return(predict_in_shards(fit, x, h, want, places))
  }
  found <- sapply(unique(c("mean", want)), function(part) numeric(nrow(x)), simplify = FALSE)
  for (own in split(seq_len(nrow(x)), places$shard)) {
    part <- predict_in_shards(fit, take_rows(x, own), take_rows(h, own), want, places[own, ])
    found <- Map(replace, found, list(own), part)
  }
  found
}

#' Each point's `shard`, its `block` there, and its `label` among all blocks
#' @noRd
shard_places <- function(fit, x) {
  partitions <- fit$shards$partitions
  threads <- threads_of(fit)
  centres <- lapply(partitions, `[[`, "centres")
  nearest <- nearest_rows(do.call(rbind, centres), fit$model$placement$metric, x, 1L, threads)
  shard <- rep(seq_along(centres), vapply(centres, nrow, 0L))[nearest]
  block <- integer(nrow(x))
  for (number in unique(shard)) {
    own <- shard == number
    block[own] <- assign_blocks(partitions[[number]], x[own, , drop = FALSE], threads)
  }
  before <- cumsum(c(0L, vapply(partitions, function(partition) as.integer(partition$count), 0L)))
  data.frame(shard, block, label = before[shard] + block)
}

# Gathers the blocks that the points fall in, as a small model with the whole fit's sums.
predict_in_shards <- function(fit, x, h, want, places) {
  wanted <- unique(places)
  pieces <- lapply(unique(wanted$shard), function(number) {
    rows <- merge_rows(reread_shard(fit, number))
    blocks <- assign_blocks(fit$shards$partitions[[number]], rows$x, threads_of(fit))
    rows$weights <- rows$weights %||% rep(1, length(blocks))
    own <- which(wanted$shard == number)
    labels <- own[match(blocks, wanted$block[own])]
    c(subset_rows(rows, which(!is.na(labels))), list(labels = labels[!is.na(labels)]))
  })
  rows <- if (length(pieces) > 0L) do.call(new_rows, lapply(row_fields, join_field, parts = pieces))
  labels <- as.integer(unlist(lapply(pieces, `[[`, "labels")))
  model <- placing(model_of(fit, rows), labels = labels, block_count = nrow(wanted))
  fit$posterior <- solve_regression(model, threads_of(fit), function(own) fit$sums)$posterior
  predict_in_blocks(fit, model, x, h, match(places$label, wanted$label), want)
}

reread_shard <- function(fit, number) {
  shards <- fit$shards
  in_shard(shards$files[[number]], {
    table <- read_shard(shards$files[[number]], shards$read, shards$recipe)
    rows <- encode_shard(table, shards$recipe, fit$blueprint, fit$trend, likelihood_of(fit))
    saved <- shards$marks[[number]]
    gaps <- if (!is.null(rows)) abs(shard_mark(rows)[names(saved)] - saved) else Inf
    if (!isTRUE(all(gaps <= 1e-12 * abs(saved)))) {
      abort("data", "It has changed since the fit.")
    }
    rows
  })
}
