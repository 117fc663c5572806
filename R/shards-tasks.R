# What a worker does with its own files. See pool-tasks.R.

#' Run `work`, and name the shard in any error
#' @noRd
in_shard <- function(file, work) {
  tryCatch(work, error = function(error) {
    abort(
      "shard", "The shard `", file, "` cannot be used. ", conditionMessage(error),
      fields = list(file = file)
    )
  })
}

# Applies `subset`, `weights` and `na.action` to a shard's columns.
shard_rows <- function(columns, table, recipe) {
  env <- captured_environment(recipe$captured)
  data <- table_columns(table, "data")
  columns[["(weights)"]] <- check_weights(eval(recipe$weights, data, env), nrow(table))
  subset <- eval(recipe$subset, data, env)
  if (!is.null(subset) && !is.logical(subset)) reject("subset", "logical, with shards", subset)
  if (any(subset %||% TRUE, na.rm = TRUE)) {
    choose_rows(columns, nrow(table), subset, recipe$na_action)
  }
}

task_sample <- function(state, files, read, recipe, size) {
  state$read <- read
  state$recipe <- recipe
  state$files <- files
  sapply(files, simplify = FALSE, function(file) {
    in_shard(file, {
      table <- read_shard(file, read, recipe)
      if (!state$stream) state$tables[[file]] <- table
      if (nrow(table) > 0L) sample_shard(table, recipe, size)
    })
  })
}

# Spaced rows of the columns in use, and the first row with each level of a factor.
sample_shard <- function(table, recipe, size) {
  env <- captured_environment(recipe$captured)
  data <- table_columns(table, "data")
  parts <- read_formulas(eval(recipe$formula, env), eval(recipe$trend, env), data)
  variables <- find_variables(parts, data, env)
  chosen <- shard_rows(evaluate_terms(parts$terms, variables, nrow(table), env), table, recipe)
  if (is.null(chosen)) {
    return(NULL)
  }
  numbers <- Filter(is.numeric, chosen$columns)
  Map(check_finite, numbers, names(numbers), list(chosen$rows))
  factors <- Filter(is_labels, chosen$columns)
  firsts <- unlist(lapply(factors, function(column) utils::head(which(!duplicated(column)), 5000L)))
  rows <- chosen$rows[sort(union(spaced_rows(length(chosen$rows), size), firsts))]
  used <- intersect(names(data), c(names(variables), all.vars(recipe$weights)))
  Map(plain_column, lapply(data[used], take_rows, rows), used)
}

task_encode <- function(state, own, blueprint, trend, likelihood) {
  marks <- list()
  for (file in state$files) {
    rows <- in_shard(file, {
      table <- state$tables[[file]] %||% read_shard(file, state$read, state$recipe)
      encode_shard(table, state$recipe, blueprint, trend, likelihood)
    })
    state$tables[[file]] <- NULL
    if (is.null(rows)) next
    marks[[file]] <- shard_mark(rows)
    store_piece(state, length(marks), new_piece(rows))
  }
  marks
}

#' A shard as a model's rows, or `NULL` if it has no rows to fit
#' @noRd
encode_shard <- function(table, recipe, blueprint, trend, likelihood) {
  columns <- if (nrow(table) > 0L) {
    new_columns(blueprint, table, names(blueprint$terms), "data")$columns
  }
  chosen <- if (!is.null(columns)) shard_rows(columns, table, recipe)
  if (!is.null(chosen)) {
    data <- encode_columns(blueprint, chosen$columns, chosen$rows, response = TRUE)
    data$h <- data$h[, blueprint$trend_kept, drop = FALSE]
    data <- c(data, list(weights = chosen$columns[["(weights)"]], rows = chosen$rows))
    likelihood_rows(likelihood, observe_rows(likelihood, data, blueprint), trend)
  }
}

# Enough to notice that a file has changed since the fit.
shard_mark <- function(rows) {
  c(rows = nrow(rows$x), inputs = sum(abs(rows$x)), targets = sum(abs(rows$targets)))
}

# A shard's seed follows from its rows, so that blocks do not depend on which worker has it.
task_block <- function(state, own, metric, blocking, m, merges) {
  lapply(seq_along(state$pieces), function(number) {
    rows <- load_piece(state, number)$rows
    if (merges && is.null(rows$repeats)) rows <- merge_rows(rows)
    partition <- with_seed(
      (blocking$seed + nrow(rows$x)) %% .Machine$integer.max,
      make_blocks(rows$x, metric, blocking$size %||% nrow(rows$x), blocking$rule, state$threads)
    )
    partition$labels <- NULL
    labels <- assign_blocks(partition, rows$x, state$threads)
    check_block_memory(max(tabulate(labels)), length(unique(labels)), m, TRUE, blocking$control)
    store_piece(state, number, new_piece(rows, match(labels, unique(labels))))
    partition
  })
}
