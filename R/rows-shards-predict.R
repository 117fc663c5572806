# Blocks that lie in shards. A point belongs to the shard with the nearest centre.

#' @export
find_blocks.rows_shards <- function(rows, fit, x) shard_places(fit, x)$label

# Shards are read one at a time, unless a joint covariance needs their blocks together.
#' @export
predict_blocks.rows_shards <- function(rows, fit, x, h, want, anchor) {
  places <- shard_places(fit, anchor)
  if (want == "covariance") {
    return(predict_in_shards(fit, x, h, want, places))
  }
  found <- sapply(unique(c("mean", want)), function(part) numeric(nrow(x)), simplify = FALSE)
  for (own in split(seq_len(nrow(x)), places$shard)) {
    part <- predict_in_shards(
      fit, x[own, , drop = FALSE], h[own, , drop = FALSE], want, places[own, ]
    )
    found <- Map(replace, found, list(own), part)
  }
  found
}

#' Each point's `shard`, its `block` there, and its `label` among all blocks
#' @noRd
shard_places <- function(fit, x) {
  partitions <- fit$shards$partitions
  threads <- fit_threads(fit)
  centres <- lapply(partitions, `[[`, "centres")
  nearest <- nearest_rows(do.call(rbind, centres), fit$model$metric, x, 1L, threads)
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
    piece <- merge_repeats(reread_shard(fit, number))
    blocks <- assign_blocks(fit$shards$partitions[[number]], piece$x, fit_threads(fit))
    piece$weights <- piece$weights %||% rep(1, length(blocks))
    own <- which(wanted$shard == number)
    labels <- own[match(blocks, wanted$block[own])]
    c(model_rows(piece, which(!is.na(labels))), list(labels = labels[!is.na(labels)]))
  })
  model <- global_model(fit)
  model[c("labels", "block_count")] <- list(integer(), nrow(wanted))
  for (field in c(row_fields, "labels")[length(pieces) > 0L]) {
    model[field] <- list(bind_rows(lapply(pieces, `[[`, field)))
  }
  evaluation <- evaluate_here(model, fit_threads(fit), function(own) fit$sums)
  on.exit(evaluation$release())
  fit$posterior <- evaluation$posterior()
  predict_in_blocks(fit, model, x, h, match(places$label, wanted$label), want)
}

reread_shard <- function(fit, number) {
  shards <- fit$shards
  in_shard(shards$files[[number]], {
    table <- read_shard(shards$files[[number]], shards$read, shards$recipe)
    piece <- encode_shard(table, shards$recipe, fit$blueprint, fit$trend)
    if (is.null(piece) || !isTRUE(all.equal(shard_mark(piece), shards$marks[[number]], 1e-12))) {
      abort("data", "It has changed since the fit.")
    }
    piece
  })
}
