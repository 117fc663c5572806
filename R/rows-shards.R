# Rows in files, which only the workers read. The frame is a sample of them.

#' @export
read_frame.rows_shards <- function(source, formula, data, trend, weights, subset, na_action, ...) {
  shards <- data
  pool <- source$pool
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
  source$shards <- shards
  frame_from_formula(formula, bind_samples(samples), trend, weights, NULL, na_action)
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
  sapply(names(first), join_field, parts = samples, simplify = FALSE)
}

#' @export
check_rows.rows_shards <- function(source, approx, known_noise) {
  NextMethod()
  if (known_noise) abort("unsupported", "With shards, give each row's noise through `weights`.")
  if (is_block_labels(approx[["blocks"]])) {
    abort("unsupported", "With shards, `blocks` must be a rule or a table of centres.")
  }
}

#' @export
attach_rows.rows_shards <- function(source, model, blueprint, trend) {
  marks <- do.call(c, ask_pool(
    source$pool, "encode",
    blueprint = blueprint, trend = trend, likelihood = model$spec$likelihood
  ))
  source$shards[c("files", "marks")] <- list(names(marks), unname(marks))
  source$size <- sum(vapply(marks, `[[`, 0, "rows"))
  model$rows <- revise(model$rows, source = source, size = source$size)
  model
}

#' @export
divide_rows.rows_shards <- function(source, rule, size, control) {
  source$blocking <- list(
    rule = rule, size = size, seed = new_seeds(), control = control["memory_limit"]
  )
}

#' @export
arrange_rows.rows_shards <- function(source, model) {
  if (!is.null(source$blocking)) {
    source$shards$partitions <- do.call(c, ask_pool(
      source$pool, "block",
      metric = model$placement$metric, blocking = source$blocking, m = point_count(model),
      merges = shares_blocks(model)
    ))
  }
}

# A fit keeps only a few of the sampled rows.
#' @export
keep_rows.rows_shards <- function(source, fit) {
  kept <- spaced_rows(nrow(fit$data$x), 200L)
  data <- revise(take_data(fit$data, kept), rows = seq_along(kept))
  fit$model$placement[c("labels", "block_count", "partition", "merged")] <- list(NULL)
  others <- list(variables = lapply(fit$data$variables, take_rows, kept), n_given = length(kept))
  revise(fit, data = c(data, others), n = source$size)
}
