#' Data in several files
#'
#' Give this as the `data` of [sparse_gp()] to fit more rows than one process should hold. With a
#' cluster in [gp_control()], each worker reads its own files and keeps their rows. Without one, the
#' files are read in turn, and each step streams copies of them from `tempdir()`.
#'
#' It works with SoR, DTC, VFE, FITC, local GPs, PITC and PIC. The fitting process sees only a
#' sample of about 20,000 rows, with every level of each factor. That sample sets the starting
#' values, and the constants of terms such as `poly()` and `scale()`, for all shards alike.
#'
#' A block never spans two shards, so shards that cover separate regions give the best blocks.
#' Predictions by local GPs and PIC read the shards that they touch again, in the calling process.
#' The fit keeps only 200 rows, for plots, and so has no fitted values or leave-one-out predictions.
#'
#' @param files Character: the paths, as the workers see them.
#' @param read Function of one path that returns a data frame. `NULL` is [readRDS()] for `.rds`
#'   files and [utils::read.csv()] for others.
#' @return A `gp_shards`.
#' @examples
#' files <- replicate(4, tempfile(fileext = ".rds"))
#' invisible(Map(saveRDS, split(quakes, 1:4), files))
#' sparse_gp(depth ~ lat + long, gp_shards(files), approx_vfe(20))
#' unlink(files)
#' @export
gp_shards <- function(files, read = NULL) {
  if (!is.character(files) || length(files) == 0L || anyNA(files) || anyDuplicated(files)) {
    reject("files", "one or more distinct paths", files)
  }
  if (!is.null(read) && !is.function(read)) reject("read", "a function", read)
  home <- if (!is.null(read)) environment(read)
  if (!is.null(home) && !isNamespace(home)) read <- lean_function(read, ".read", character())
  # Workers, and later predictions, may have another working directory.
  structure(list(files = normalizePath(files, mustWork = FALSE), read = read), class = "gp_shards")
}

#' @export
print.gp_shards <- function(x, ...) {
  cat(length(x$files), " shards: ", enumerate(basename(x$files), ""), "\n", sep = "")
  invisible(x)
}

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
