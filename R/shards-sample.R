# The sample from which a fit to shards makes its frame. Beside evenly spaced rows, it has those
# without which the frame would differ from the whole table's, such as one for each level.

#' Sample one shard
#' @param size Integer: the number of spaced rows.
#' @return A list for the sampled rows: the `variables` in use, their `weights` and `subset`, and
#'   whether each is `spaced` and `fitted`. Rows that are not fitted still shape terms such as
#'   `scale(x)`, as they do in `lm()`.
#' @noRd
sample_shard <- function(table, recipe, size) {
  n <- nrow(table)
  data <- table_columns(table, "data")
  probe <- probe_terms(data, n, recipe)
  given <- row_arguments(data, n, recipe)
  passable <- passable_inputs(probe$parts, probe$columns, recipe$na_action)
  chosen <- shard_rows(probe$columns, given, recipe$na_action, passable)
  fitted <- chosen$rows %||% integer()
  check_shard_columns(chosen$columns, fitted, probe$parts)
  spaced <- c(fitted[spaced_rows(length(fitted), size)], setdiff(spaced_rows(n, size), fitted))
  rows <- sort(union(spaced, fitted[telling_rows(chosen$columns, probe$parts)]))
  used <- c(probe$variables, all.vars(recipe$weights), all.vars(recipe$subset))
  used <- intersect(names(data), used)
  list(
    variables = Map(plain_column, lapply(data[used], take_rows, rows), used),
    weights = given$weights[rows], subset = given$subset[rows], spaced = rows %in% spaced,
    fitted = rows %in% fitted
  )
}

#' The terms, as far as a part of the table can give them
#'
#' A term such as `poly(x, 2)` has no values until the whole sample has set its constants. It is
#' zero here, or missing where its variables are.
#' @return A list of the formula's `parts`, the terms' `columns` and the names of their `variables`.
#' @noRd
probe_terms <- function(data, n, recipe) {
  env <- captured_environment(recipe$captured)
  parts <- recipe_parts(recipe, data)
  variables <- find_variables(parts, data, env)
  columns <- Map(function(term, label) {
    column <- if (identical(freeze_term(term, variables, n, env), term)) {
      tryCatch(
        suppressWarnings(evaluate_terms(parts$terms[label], variables, n, env)[[1L]]),
        leangp_error_formula = function(error) NULL
      )
    }
    column %||% ifelse(complete_rows(variables[names(variables) %in% all.vars(term)], n), 0, NA)
  }, parts$terms, names(parts$terms))
  list(parts = parts, columns = columns, variables = names(variables))
}

# An ID, or numbers read as text, would bring every row into the sample before it was refused.
check_shard_columns <- function(columns, rows, parts) {
  groups <- unlist(lapply(parts$specials, `[[`, "groups"))
  bare <- setdiff(names(Filter(is.name, parts$terms)), groups)
  for (name in names(columns)) {
    column <- columns[[name]]
    if (is.numeric(column)) check_finite(replace(column, is.na(column), 0), name, rows)
    count <- if (is_labels(column) && name %in% bare) length(unique(column)) else 0L
    if (count > 1e5 || (count > 5000L && !is.null(text_cause(column)))) check_labels(column, name)
  }
}

#' The first row with each level, each missing input, each cell of the trend, and each value of a
#' response or a column of the trend that takes few values
#' @param columns Named list: the terms' values.
#' @noRd
telling_rows <- function(columns, parts) {
  firsts <- function(values) which(!duplicated(values))
  single <- Filter(function(column) NCOL(column) == 1L, columns)
  labels <- Filter(function(column) is_labels(column) || is.logical(column), single)
  numbers <- single[names(single) %in% setdiff(c(parts$response, parts$trend), names(labels))]
  members <- attr(parts$trend_terms, "factors")
  cells <- lapply(seq_len(NCOL(members))[length(members) > 0L], function(k) {
    own <- labels[names(labels) %in% names(term_variables(parts$trend_terms))[members[, k] > 0L]]
    if (length(own) > 1L) do.call(paste, unname(lapply(own, function(one) match(one, one))))
  })
  as.integer(unlist(use.names = FALSE, c(
    lapply(c(labels, cells, lapply(Filter(anyNA, single), is.na)), firsts),
    lapply(numbers, function(column) utils::head(firsts(column), 101L))
  )))
}

#' Join the shards' samples, keeping one row where several shards added rows for the same level
#' @param samples List from `sample_shard()` for each shard that has rows, named by its path.
#' @return A list of `variables`, `weights`, and which rows are `fitted`.
#' @noRd
join_samples <- function(samples, recipe) {
  joined <- sapply(c("weights", "subset", "spaced", "fitted"), simplify = FALSE, function(field) {
    unlist(lapply(samples, `[[`, field), use.names = FALSE)
  })
  if (!any(joined$fitted)) abort("data", "The shards have no rows to fit.")
  variables <- join_variables(lapply(samples, `[[`, "variables"))
  n <- length(joined$fitted)
  if (length(samples) > 1L) check_rowwise_arguments(row_arguments(variables, n, recipe), joined)
  kept <- joined$spaced
  if (!all(kept)) {
    probe <- probe_terms(variables, n, recipe)
    fitted <- which(joined$fitted)
    kept[fitted[telling_rows(lapply(probe$columns, take_rows, fitted), probe$parts)]] <- TRUE
  }
  list(
    variables = lapply(variables, take_rows, kept), weights = joined$weights[kept],
    fitted = joined$fitted[kept]
  )
}

check_rowwise_arguments <- function(together, apart) {
  for (name in names(together)) {
    if (!isTRUE(all.equal(together[[name]], apart[[name]]))) {
      abort(
        "unsupported", "`", name, "` depends on the other rows, so it would differ from shard to ",
        "shard. Write any summary, such as a mean, as a number."
      )
    }
  }
}

join_variables <- function(tables) {
  names <- names(tables[[1L]])
  for (file in names(tables)[-1L]) {
    differing <- c(setdiff(names, names(tables[[file]])), setdiff(names(tables[[file]]), names))
    if (length(differing) > 0L) {
      in_shard(file, abort(
        "column", "It and `", names(tables)[[1L]], "` do not both have ", enumerate(differing), "."
      ))
    }
  }
  sapply(names, simplify = FALSE, function(name) {
    columns <- lapply(tables, `[[`, name)
    # A column that is empty in one shard says nothing of the type.
    empty <- vapply(columns, function(column) is.logical(column) && all(is.na(column)), NA)
    first <- which.min(empty)
    type <- column_type(columns[[first]])
    if (type$kind == "ordered") type$levels <- common_order(columns, name)
    others <- seq_along(columns) != first | type$kind == "ordered"
    columns[others] <- Map(function(column, file) {
      in_shard(file, conform_column(column, type, name))
    }, columns[others], names(columns)[others])
    bind_rows(columns)
  })
}

# The levels of an ordered factor, of which a shard may declare only some.
common_order <- function(columns, name) {
  sets <- lapply(Filter(is.ordered, columns), function(column) utf8_labels(levels(column)))
  levels <- Reduce(union, sets[order(-lengths(sets))])
  for (file in names(Filter(function(set) is.unsorted(match(set, levels)), sets))) {
    in_shard(file, abort(
      "column", "The levels of `", name, "` do not follow the order in the other shards. Give ",
      "every shard all the levels."
    ))
  }
  levels
}
