# What a worker does with its own files. See pool-tasks.R.

task_survey <- function(state, files, read, recipe) {
  sapply(files, simplify = FALSE, function(file) {
    in_shard(file, if (file_format(file) == "text") survey_fields(read_fields(file, read, recipe)))
  })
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
  read <- if (nrow(table) > 0L) new_columns(blueprint, table, names(blueprint$terms), "data")
  columns <- read$columns
  chosen <- if (!is.null(columns)) {
    given <- row_arguments(table_columns(table, "data"), nrow(table), recipe)
    passable <- names(columns)[is_passable(blueprint, names(columns))]
    shard_rows(columns, given, recipe$na_action, passable)
  }
  if (!is.null(chosen)) {
    data <- encode_columns(blueprint, chosen$columns, chosen$rows, response = TRUE)
    data$h <- data$h[, blueprint$trend_kept, drop = FALSE]
    data <- c(data, list(weights = chosen$columns[["(weights)"]], rows = chosen$rows))
    data <- observe_rows(likelihood, data, blueprint)
    rows <- likelihood_rows(likelihood, data, trend)
    digest <- digest_of(list(lapply(read$variables, as_hashed), chosen$rows, data$weights))
    structure(rows, jacobian = log_jacobian(likelihood, data$y), digest = digest)
  }
}

# A reader may give whole numbers as integers or as doubles.
as_hashed <- function(column) if (is_labels(column)) column else as.double(unclass(column))

#' What shows that a shard has not changed since the fit, and its part in `log_jacobian()`
#'
#' The digest is of the values as they were read. The sums are of the encoded rows, whose last
#' digits may depend on the machine.
#' @return A named numeric vector.
#' @noRd
shard_mark <- function(rows) {
  c(
    rows = nrow(rows$x), inputs = sum(abs(rows$x)), targets = sum(abs(rows$targets)),
    digest = strtoi(substring(attr(rows, "digest"), c(1L, 8L), c(7L, 14L)), 16L),
    jacobian = attr(rows, "jacobian")
  )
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
