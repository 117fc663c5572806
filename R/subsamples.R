#' On large data, take the optimiser's early steps on growing samples of the rows
#' @return A run, as from `optimise_model()`, whose model has all the rows.
#' @noRd
learn_on_subsamples <- function(model, setup) {
  run <- list(model = model)
  if (length(setup$learn) == 0L || identical(model$block_count, 1L)) {
    return(run)
  }
  size <- max(10000, 20 * nrow(model$inducing))
  while (4 * size <= model_size(model) && size <= nrow(model$x)) {
    stage <- optimise_model(subsample_model(run$model, size), setup$learn, setup, "sample")
    stage$model <- with_parameters(run$model, stage$model)
    run <- continue_run(run, stage)
    size <- 8 * size
  }
  run
}

#' A model whose objective is about `size` rows' random share of this one's
#'
#' Blocks stay whole and rows keep their neighbours, so that the sample sees the same short
#' distances as all the data.
#' @noRd
subsample_model <- function(model, size) {
  n <- nrow(model$x)
  if (model$residual == "blocks") {
    kept <- sample.int(model$block_count, ceiling(model$block_count * size / n))
    rows <- which(model$labels %in% kept)
    model$labels <- match(model$labels[rows], kept)
    model$block_count <- length(kept)
  } else {
    rows <- sort(random_rows(n, size))
  }
  if (model$residual == "neighbours") {
    neighbours <- model$neighbours[, rows, drop = FALSE]
    rows <- union(rows, neighbours[neighbours > 0L])
    model$neighbours <- array(match(neighbours, rows, nomatch = 0L), dim(neighbours))
  }
  model <- determined_trend(model_rows(model, rows))
  if (model$residual == "neighbours") model$size <- size
  model
}
