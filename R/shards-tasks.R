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
  factors <- Filter(function(column) {
    column_kind(column) %in% c("factor", "ordered")
  }, chosen$columns)
  firsts <- unlist(lapply(factors, function(column) utils::head(which(!duplicated(column)), 5000L)))
  rows <- chosen$rows[sort(union(spaced_rows(length(chosen$rows), size), firsts))]
  used <- intersect(names(data), c(names(variables), all.vars(recipe$weights)))
  Map(plain_column, lapply(data[used], take_rows, rows), used)
}

task_encode <- function(state, own, blueprint, trend, family) {
  marks <- list()
  for (file in state$files) {
    piece <- in_shard(
      file,
      encode_shard(
        state$tables[[file]] %||% read_shard(file, state$read, state$recipe),
        state$recipe, blueprint, trend, family
      )
    )
    state$tables[[file]] <- NULL
    if (is.null(piece)) next
    marks[[file]] <- shard_mark(piece)
    store_piece(state, length(marks), piece)
  }
  marks
}

#' A shard as a model's row fields, or `NULL` if it has no rows to fit
#' @noRd
encode_shard <- function(table, recipe, blueprint, trend, family = NULL) {
  columns <- if (nrow(table) > 0L) {
    new_columns(blueprint, table, names(blueprint$terms), "data")$columns
  }
  chosen <- if (!is.null(columns)) shard_rows(columns, table, recipe)
  if (!is.null(chosen)) {
    data <- encode_columns(blueprint, chosen$columns, chosen$rows, response = TRUE)
    data$h <- data$h[, blueprint$trend_kept, drop = FALSE]
    data <- c(data, list(weights = chosen$columns[["(weights)"]], rows = chosen$rows))
    family_rows(family, observe_rows(family, data, blueprint), trend)
  }
}

# Enough to notice that a file has changed since the fit.
shard_mark <- function(piece) {
  c(rows = nrow(piece$x), inputs = sum(abs(piece$x)), targets = sum(abs(piece$targets)))
}

# A shard's seed follows from its rows, so that blocks do not depend on which worker has it.
task_block <- function(state, own, metric, blocking, m, merges) {
  lapply(seq_along(state$pieces), function(number) {
    piece <- load_piece(state, number)
    if (merges) piece <- merge_repeats(piece)
    partition <- with_seed(
      (blocking$seed + nrow(piece$x)) %% .Machine$integer.max,
      make_blocks(piece$x, metric, blocking$size %||% nrow(piece$x), blocking$rule, state$threads)
    )
    partition$labels <- NULL
    labels <- assign_blocks(partition, piece$x, state$threads)
    piece$labels <- match(labels, unique(labels))
    piece$block_count <- max(piece$labels)
    check_block_memory(max(tabulate(labels)), piece$block_count, m, TRUE, blocking$control)
    store_piece(state, number, piece)
    partition
  })
}
