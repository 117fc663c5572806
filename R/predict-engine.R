#' @export
predict_approx.gp_approx <- function(approx, fit, x, h, want, anchor = x, ...) {
  check_dots_empty(...)
  if (fit$model$scheme == "neighbours") {
    return(predict_by_neighbours(fit, x, h, want, anchor))
  }
  if (fit$model$scheme == "blocks") {
    if (!is.null(fit$shards)) {
      return(predict_from_shards(fit, x, h, want, anchor))
    }
    return(predict_by_blocks(fit, training_model(fit), x, h, new_blocks(fit, anchor), want))
  }
  model <- global_model(fit)
  weights <- fit$posterior$inducing_weights
  mean <- call_core(core_kernel_sum(model$kernel, x, model$inducing, weights, fit_threads(fit)))
  complete_prediction(mean, fit, model, x, h, NULL, want)
}

predict_by_blocks <- function(fit, model, x, h, labels, want) {
  mean <- call_core(core_block_means(model, fit$posterior, x, labels, fit_threads(fit)))
  complete_prediction(mean, fit, model, x, h, labels, want)
}

complete_prediction <- function(mean, fit, model, x, h, labels, want) {
  found <- list(mean = mean + drop(h %*% trend_weights(fit)))
  if (want != "mean") found[[want]] <- engine_predict(fit, model, x, h, labels, want)[[want]]
  found
}

engine_predict <- function(fit, model, x, h, sets, want) {
  code <- match(want, c("mean", "variance", "covariance")) - 1L
  call_core(core_predict(model, fit$posterior, x, h, sets, code, fit_threads(fit)))
}

new_blocks <- function(fit, x) {
  if (identical(fit$model$block_count, 1L)) {
    return(rep(1L, nrow(x)))
  }
  assign_blocks(fit$model$partition, x, fit_threads(fit))
}

#' @param skip Integer or `NULL`: for each point, a training row that it may not use.
#' @noRd
predict_by_neighbours <- function(fit, x, h, want, anchor, skip = NULL) {
  whole <- training_model(fit)
  count <- prediction_neighbours(fit)
  size <- if (want == "covariance") nrow(x) else 2e7 %/% count
  chunks <- lapply(row_chunks(nrow(x), size), function(rows) {
    model <- whole
    query <- anchor[rows, , drop = FALSE]
    nearest <- nearest_rows(model$x, model$metric, query, count, fit_threads(fit), skip[rows])
    # The core whitens every training row that it is given, so give it only those in use.
    if (nrow(model$inducing) > 0L && length(nearest) < nrow(model$x)) {
      used <- unique(nearest[nearest > 0L])
      nearest[] <- match(nearest, used, nomatch = 0L)
      model <- model_rows(model, used)
    }
    engine_predict(fit, model, x[rows, , drop = FALSE], h[rows, , drop = FALSE], nearest, want)
  })
  parts <- unique(c("mean", want))
  if (length(chunks) == 1L) {
    return(chunks[[1L]][parts])
  }
  sapply(parts, function(part) unlist(lapply(chunks, `[[`, part)), simplify = FALSE)
}

prediction_neighbours <- function(fit) {
  count <- fit$approx$predict_neighbours
  if (!is_number(count) || count < 1) abort("damaged", "The fit is damaged in `approx`.")
  as.integer(min(count, nrow(fit$data$x)))
}

# Consecutive row numbers in chunks of at most `size`; for no rows, one empty chunk.
row_chunks <- function(n, size) {
  size <- max(size, 1)
  lapply(seq(0, max(n - 1, 0), by = size), function(done) done + seq_len(min(size, n - done)))
}
