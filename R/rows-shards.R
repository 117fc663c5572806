# Rows in files, which only the workers read. The frame is a sample of them.

#' @export
read_frame.rows_shards <- function(source, formula, data, trend, weights, subset, na_action,
                                   stacks, control, listed, unshrinks) {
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
  ask <- function(task, ...) {
    found <- ask_pool(pool, task, files, read = shards$read, recipe = shards$recipe, ...)
    Filter(Negate(is.null), do.call(c, found))
  }
  if (!is.function(shards$read)) shards$recipe$schema <- settle_schema(ask("survey"))
  samples <- ask("sample", size = max(20000 %/% length(shards$files), 20))
  sample <- join_samples(samples, shards$recipe)
  # What the environment shares with a column is not needed.
  shards$recipe$captured$values[names(sample$variables)] <- NULL
  source$shards <- shards
  frame <- withCallingHandlers(
    frame_from_formula(
      formula, sample$variables, trend, sample$weights, sample$fitted, na_action, FALSE, control,
      listed, unshrinks
    ),
    leangp_warning_term = function(warning) { # each shard would compute the term in its own way
      if (length(shards$files) > 1L) abort("formula", conditionMessage(warning))
    }
  )
  frame$blueprint$weights <- weights_term(weights, sample$variables, environment(formula))
  frame
}

#' @export
check_rows.rows_shards <- function(source, approx, frame, known_noise) {
  NextMethod()
  if (known_noise) abort("unsupported", "With shards, give each row's noise through `weights`.")
  if (is_block_labels(approx[["blocks"]])) {
    abort("unsupported", "With shards, `blocks` must be a rule or a table of centres.")
  }
  if (lists_rows(approx[["inducing"]], frame)) {
    abort("unsupported", "With shards, `inducing` must be a rule or a table of points.")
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
