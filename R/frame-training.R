#' Make a frame: the training data as numbers
#'
#' @param weights,subset For a formula, expressions to evaluate in `data`; otherwise values.
#' @param stacks Logical: whether a matrix is several responses, rather than a family's one.
#' @param listed Character: labels that the kernel lists, so that a column of them is no mistake.
#' @param unshrinks Logical, for `read_formulas()`.
#' @inheritParams sparse_gp
#' @return A list for the rows kept: the kernel's inputs `x`, a matrix in the user's units with one
#'   column of codes for a factor; `y`, the trend's matrix `h`, `weights` and `offset`; the raw
#'   `variables` that `x` does not hold; their `rows` among the `n_given`; the `na_action` record;
#'   any `idle` rows; the `labels` of residuals and of the rows `omitted`; and the
#'   `blueprint` by which `encode_new()` reads later data.
#' @noRd
frame_from_formula <- function(formula, data, trend, weights, subset, na_action, stacks = FALSE,
                               control = NULL, listed = NULL, unshrinks = FALSE) {
  formula <- tryCatch(stats::as.formula(formula), error = function(error) NULL) %||%
    reject("formula", "a formula", formula)
  env <- environment(formula) %||% globalenv()
  if (is.environment(data)) {
    env <- data
    data <- NULL
  }
  labels <- row_labels(data)
  data <- if (!is.null(data)) table_columns(data, "data")
  parts <- c(read_formulas(formula, trend, data, unshrinks), list(listed = listed))
  parts$weights <- weights_term(weights, data, env)
  weights <- evaluate_argument(weights, "weights", data, env)
  subset <- evaluate_argument(subset, "subset", data, env)
  read_training(parts, data, env, weights, subset, na_action, labels, stacks, control)
}

#' How later rows get their weights, if those come from the table's columns
#' @return `NULL`, or a list of the `term`, its `columns`, their `types` and what it `captured`.
#' @noRd
weights_term <- function(term, data, env) {
  columns <- if (is.language(term)) intersect(all.vars(term), names(data))
  if (length(columns) > 0L && !any(c("$", "[[") %in% all.names(term))) {
    term <- freeze_term(term, data[columns], NROW(data[[columns[[1L]]]]), env)
    captured <- capture_symbols(setdiff(all.names(term), columns), env)
    types <- lapply(data[columns], column_type)
    list(term = term, columns = columns, types = types, captured = captured)
  }
}

#' The weights that this gives some new rows, or `NULL` if they lack its columns
#' @noRd
replayed_weights <- function(blueprint, table) {
  own <- blueprint[["weights"]]
  if (!is.null(own) && all(own$columns %in% (colnames(table) %||% names(table)))) {
    columns <- table_columns(table, "newdata")[own$columns]
    columns <- Map(conform_column, columns, own$types, own$columns)
    evaluate_argument(own$term, "weights", columns, captured_environment(own$captured))
  }
}

row_labels <- function(table) {
  if (is.data.frame(table)) attr(table, "row.names") else if (is.matrix(table)) rownames(table)
}

frame_from_xy <- function(x, y, trend, weights, subset, na_action, stacks = FALSE,
                          control = NULL, listed = NULL) {
  data <- if (is_one_column(x)) list(x = x) else table_columns(x, "x")
  if (length(data) == 0L) abort("data", "`x` has no columns.")
  if (is.data.frame(y)) y <- if (ncol(y) == 1L) y[[1L]] else as.matrix(y)
  if (NROW(y) != NROW(data[[1L]])) {
    abort(
      "data", "`x` has ", format_count(NROW(data[[1L]])), " rows, but `y` has ",
      format_count(NROW(y)), " values."
    )
  }
  response <- make.unique(c(names(data), "y"))[[length(data) + 1L]]
  data[[response]] <- y
  formula <- stats::as.formula(call("~", as.name(response), quote(.)), baseenv())
  parts <- c(read_formulas(formula, trend, data), list(listed = listed))
  training <- read_training(
    parts, data, environment(trend), weights, subset, na_action, row_labels(x), stacks, control
  )
  training$blueprint$formula <- NULL
  training$blueprint$by_position <- is.null(colnames(x))
  training
}

read_training <- function(parts, data, env, weights, subset, na_action, labels = NULL,
                          stacks = FALSE, control = NULL) {
  variables <- find_variables(parts, data, env)
  n <- NROW(variables[[1L]])
  columns <- evaluate_terms(parts$terms, variables, n, env)
  check_response(columns[[parts$response]], parts$response, stacks)
  censored <- names(Filter(is_marked, columns[names(columns) != parts$response]))
  if (length(censored) > 0L) {
    abort("column", enumerate(censored), " is of class Surv, which only a response can be.")
  }
  check_offset_units(parts, variables)
  columns[["(weights)"]] <- weights <- check_weights(weights, n)
  if (stacks && NCOL(columns[[parts$response]]) > 1L) {
    return(read_stacked(
      parts, variables, columns, env, weights, subset, na_action, labels, control
    ))
  }
  terms <- lapply(parts$terms, freeze_term, variables, n, env)
  passable <- passable_inputs(parts, columns, na_action)
  chosen <- choose_rows(columns, n, subset, na_action, passable)
  parts$relative_response <- check_rowwise(terms, columns, variables, env)
  columns <- chosen$columns
  check_columns(parts, columns[names(columns) %in% names(variables)])
  check_trend_size(parts$trend_terms, columns[parts$trend], length(chosen$rows), control)
  flags <- missing_flags(terms, columns[passable])
  parts[c("inputs", "bare")] <- lapply(parts[c("inputs", "bare")], c, names(flags$terms))
  columns <- c(columns, flags$columns)
  blueprint <- new_blueprint(parts, c(terms, flags$terms), columns, variables, env)
  blueprint <- with_fills(blueprint, columns[passable], flags$inputs)
  training <- encode_columns(blueprint, columns, chosen$rows, response = TRUE)
  kept <- determined_columns(training$h)
  blueprint$trend_names <- as.character(colnames(training$h))
  blueprint$trend_kept <- kept
  blueprint$trend_assign <- attr(training$h, "assign")
  attr(training$h, "assign") <- NULL
  if (!all(kept)) training$h <- training$h[, kept, drop = FALSE]
  label <- function(rows) {
    if (length(labels) == n && !identical(labels, seq_len(n))) labels[rows] else rows
  }
  unheld <- lapply(variables[unheld_variables(blueprint)], bare_column)
  c(training, list(
    weights = columns[["(weights)"]], variables = lapply(unheld, take_rows, chosen$rows),
    rows = chosen$rows, n_given = n, na_action = chosen$na_action, blueprint = blueprint,
    idle = encode_idle(blueprint, chosen$idle, unheld),
    labels = label(chosen$shown), omitted = label(chosen$omitted), latest = chosen$latest
  ))
}

# Which columns of the trend the earlier ones do not already span. Centring keeps a column that lies
# far from zero from passing for the intercept.
determined_columns <- function(h) {
  intercept <- colnames(h) == "(Intercept)"
  if (all(intercept)) {
    return(rep(TRUE, ncol(h)))
  }
  for (k in which(!intercept & any(intercept))) h[, k] <- h[, k] - mean(h[, k])
  decomposition <- qr(h)
  seq_len(ncol(h)) %in% decomposition$pivot[seq_len(decomposition$rank)]
}
