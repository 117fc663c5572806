#' Read a sample of the shards as the training data
#'
#' @param pool Environment from `new_pool()`, which gains the `shards`.
#' @inheritParams training_from_formula
#' @return As `training_from_formula()`.
#' @noRd
training_from_shards <- function(formula, shards, trend, weights, subset, na_action, pool) {
  formula <- stats::as.formula(formula)
  symbols <- unlist(lapply(list(formula, trend, weights, subset), all.names))
  shards$recipe <- list(
    formula = as.call(as.list(formula)), trend = if (is.language(trend)) as.call(as.list(trend)),
    weights = weights, subset = subset, na_action = na_action %||% getOption("na.action"),
    captured = capture_symbols(symbols, environment(formula))
  )
  files <- lapply(deal(rep(1L, length(shards$files)), pool$size), function(own) shards$files[own])
  size <- max(20000 %/% length(shards$files), 20)
  samples <- do.call(
    c, ask_pool(pool, "sample", files, read = shards$read, recipe = shards$recipe, size = size)
  )
  samples <- Filter(Negate(is.null), samples)
  if (length(samples) == 0L) abort("data", "The shards have no rows to fit.")
  # What the environment shares with a column is not needed.
  shards$recipe$captured$values[names(samples[[1L]])] <- NULL
  pool$shards <- shards
  training <- training_from_formula(formula, bind_samples(samples), trend, weights, NULL, na_action)
  c(training, list(sampled = TRUE))
}

bind_samples <- function(samples) {
  first <- samples[[1L]]
  types <- lapply(first, column_type)
  for (file in names(samples)[-1L]) {
    samples[[file]] <- in_shard(file, {
      differing <- c(
        setdiff(names(first), names(samples[[file]])), setdiff(names(samples[[file]]), names(first))
      )
      if (length(differing) > 0L) {
        abort(
          "column", "It and `", names(samples)[[1L]], "` do not both have ", enumerate(differing),
          "."
        )
      }
      Map(conform_column, samples[[file]][names(first)], types, names(first))
    })
  }
  lapply(stats::setNames(nm = names(first)), function(name) bind_rows(lapply(samples, `[[`, name)))
}

#' Have the workers encode their shards, and record each shard's size
#' @param setup List from `fit_setup()`.
#' @noRd
encode_shards <- function(setup) {
  pool <- setup$pool
  marks <- do.call(
    c, ask_pool(pool, "encode", blueprint = setup$data$blueprint, trend = setup$trend)
  )
  pool$shards$files <- names(marks)
  pool$shards$marks <- unname(marks)
  sum(vapply(marks, `[[`, 0, "rows"))
}

block_shards <- function(pool, model) {
  if (model$residual == "blocks") {
    pool$shards$partitions <- do.call(c, ask_pool(
      pool, "block",
      metric = model$metric, blocking = pool$blocking, m = nrow(model$inducing)
    ))
  }
}

# A fit keeps only a few of the sampled rows.
as_sharded_fit <- function(fit, setup) {
  rows <- spaced_rows(nrow(fit$data$x), 200L)
  fields <- c("x", "y", "h", "weights", "offset")
  fit$data[fields] <- lapply(fit$data[fields], take_rows, rows)
  fit$data$variables <- lapply(fit$data$variables, take_rows, rows)
  fit$data[c("rows", "n_given", "na_action")] <- list(seq_along(rows), length(rows), NULL)
  fit$model[c("labels", "block_count", "partition", "size")] <- NULL
  fit$n <- setup$model$size
  fit$shards <- setup$pool$shards
  fit
}
