#' Read new rows as the training rows were read
#'
#' @param blueprint List from `new_blueprint()`.
#' @param newdata Data frame, matrix or vector.
#' @param response Logical: whether to read the response too.
#' @return A list: which of the `n` rows are `complete`, and for those `x`, `h`, `offset` and any of
#'   the trend's columns that are `aliased`. With the response, also `y` and the `variables` that
#'   `x` does not hold.
#' @noRd
encode_new <- function(blueprint, newdata, response = FALSE) {
  if (!response && is_ready_matrix(blueprint, newdata)) {
    n <- nrow(newdata)
    h <- matrix(1, n, length(blueprint$trend_kept))
    x <- derive_inputs(blueprint$derived, newdata)
    return(list(x = x, h = h, complete = rep(TRUE, n), n = n))
  }
  if (response && isTRUE(blueprint[["relative_response"]])) {
    abort("formula", "The response depends on the other rows. Compute it as a column first.")
  }
  labels <- names(blueprint$terms)
  new <- new_columns(blueprint, newdata, if (response) labels else labels[-1L], "newdata")
  if (isTRUE(blueprint$asked$open)) {
    new$columns <- with_missing_groups(blueprint, new$columns)
    blueprint <- with_levels_of(blueprint, new$columns)
  }
  complete <- complete_rows(new$columns[!is_passable(blueprint, names(new$columns))], new$n)
  rows <- which(complete)
  kept <- function(columns) if (all(complete)) columns else lapply(columns, take_rows, rows)
  encoded <- if (length(rows) > 0L) {
    encode_columns(blueprint, kept(new$columns), rows, response)
  } else {
    empty <- function(columns) matrix(0, 0L, length(columns))
    x <- empty(c(blueprint$inputs, derived_labels(blueprint$derived)))
    list(x = x, h = empty(blueprint$trend_kept), y = numeric())
  }
  encoded$x <- without_levels(blueprint, encoded$x)
  determined <- blueprint$trend_kept
  if (!all(determined)) encoded$aliased <- encoded$h[, !determined, drop = FALSE]
  encoded$h <- encoded$h[, determined, drop = FALSE]
  if (response) encoded$variables <- kept(new$variables[unheld_variables(blueprint)])
  c(encoded, list(complete = complete, n = new$n))
}

#' Read only the kernel's inputs from new rows
#' @param argument String: the argument, for messages.
#' @return A list: which rows are `complete`, and for those `x`.
#' @noRd
encode_inputs <- function(blueprint, table, argument) {
  labels <- blueprint$input_terms
  new <- new_columns(blueprint, table, labels, argument)
  complete <- complete_rows(new$columns[!is_passable(blueprint, names(new$columns))], new$n)
  values <- lapply(labels[any(complete)], function(label) {
    column <- take_rows(new$columns[[label]], complete)
    values <- encode_column(column, blueprint$types[[label]], label)
    check_finite(values, label, which(complete))
    values
  })
  x <- matrix(as.double(unlist(values)), sum(complete), length(blueprint$inputs))
  list(x = derive_inputs(blueprint$derived, x), complete = complete)
}

#' A blueprint whose factors also have the levels in some new rows
#' @param labels Character: the terms to read.
#' @noRd
with_seen_levels <- function(blueprint, table, labels, argument) {
  if (length(c(input_factors(blueprint), blueprint$trend_levels)) == 0L) {
    return(blueprint)
  }
  with_levels_of(blueprint, new_columns(blueprint, table, labels, argument)$columns)
}

is_ready_matrix <- function(blueprint, table) {
  if (!isTRUE(blueprint$plain) || !is.matrix(table) || is.object(table)) {
    return(FALSE)
  }
  inputs <- blueprint$inputs
  is.double(table) && is.finite(sum(table)) &&
    identical(colnames(table) %||% inputs[seq_len(ncol(table))], inputs)
}

#' A table that the package has made, as a matrix if that can be read without any checks
#' @noRd
quick_table <- function(blueprint, table) {
  if (!isTRUE(blueprint$plain)) {
    return(table)
  }
  values <- as.double(unlist(table, use.names = FALSE))
  numbers <- matrix(values, nrow(table), dimnames = list(NULL, names(table)))
  if (is_ready_matrix(blueprint, numbers)) numbers else table
}

# The terms with these labels, as `columns`, and the raw `variables` and `n` behind them.
new_columns <- function(blueprint, table, labels, argument) {
  needed <- predictor_variables(blueprint, labels)
  variables <- given_variables(blueprint, table, needed, argument)
  # A call, such as `as_factor(x)`, may read the labels instead of the codes.
  for (name in intersect(needed, labels)) {
    check_value_labels(variables[[name]], blueprint$variables[[name]]$template, name)
  }
  for (name in intersect(needed, label_variables(blueprint))) {
    type <- blueprint$variables[[name]]
    variables[[name]] <- restore_kind(plain_column(variables[[name]], name), type)
  }
  variables <- Map(conform_column, variables, blueprint$variables[needed], needed)
  n <- if (length(variables) > 0L) NROW(variables[[1L]]) else NROW(table)
  terms <- blueprint$terms[labels]
  calls <- labels[!vapply(terms, is.name, NA)]
  env <- if (length(calls) > 0L) captured_environment(blueprint$captured)
  if (length(calls) > 0L) {
    before <- options(blueprint$options)
    on.exit(options(before))
  }
  columns <- if (n > 0L) {
    evaluate_terms(terms, points_for_calls(variables, blueprint, calls), n, env)
  }
  for (label in intersect(calls, names(columns))) {
    column <- columns[[label]]
    type <- blueprint$types[[label]]
    if (!all(is.na(column))) columns[[label]] <- conform_column(column, type, label)
  }
  list(columns = columns, variables = lapply(variables, bare_column), n = n)
}

#' The `needed` variables from a table, or from the blueprint if it has stand-ins for them
#' @noRd
given_variables <- function(blueprint, table, needed, argument) {
  stand_ins <- only_fields(blueprint$asked$stand_ins, needed)
  own <- setdiff(needed, names(stand_ins))
  table <- with_geometry_name(table, blueprint, own)
  variables <- named_columns(table, own, isTRUE(blueprint$by_position), argument)
  if (length(stand_ins) == 0L) {
    return(variables)
  }
  n <- NROW(c(variables, table_columns(table, argument), list(table))[[1L]])
  c(variables, lapply(stand_ins, take_rows, rep(1L, n)))[needed]
}

#' Find the needed columns of a table: by name, or by position if it or training had no names
#' @noRd
named_columns <- function(table, needed, by_position, argument) {
  if (is.atomic(table) && length(dim(table)) < 2L) {
    table <- if (length(needed) == 1L) stats::setNames(list(table), needed) else as.list(table)
  }
  unnamed <- is.null(if (is.list(table)) names(table) else colnames(table))
  columns <- table_columns(table, argument)
  if (unnamed || (by_position && !all(needed %in% names(columns)))) {
    if (length(columns) != length(needed)) {
      abort(
        "column", "`", argument, "` has ", length(columns), " columns, but the fit needs ",
        length(needed), ": ", enumerate(needed), "."
      )
    }
    names(columns) <- needed
  }
  # A fit to text shards may know a column by the name that read.csv() gives it.
  if (!all(needed %in% names(columns))) {
    mangled <- make.names(names(columns))
    meant <- mangled %in% setdiff(needed, names(columns)) & !names(columns) %in% needed
    names(columns)[meant] <- mangled[meant]
  }
  absent <- setdiff(needed, names(columns))
  if (length(absent) > 0L) {
    abort(
      "column", "`", argument, "` has no column ", enumerate(absent), ".", list_columns(columns)
    )
  }
  repeated <- intersect(needed, names(columns)[duplicated(names(columns))])
  if (length(repeated) > 0L) abort("column", "Several columns are named ", enumerate(repeated), ".")
  columns[needed]
}

#' Read inducing points or centres
#'
#' The columns are the raw variables, or the kernel's inputs as `inducing_points()` gives them.
#' @param argument String: the argument, for messages.
#' @return A matrix with a column for each input.
#' @noRd
encode_locations <- function(blueprint, table, argument) {
  labels <- blueprint$input_terms
  if (length(labels) == 0L) abort("argument", "The formula names no inputs for `", argument, "`.")
  raw <- predictor_variables(blueprint, labels)
  if (all(blueprint$inputs %in% colnames(table)) || identical(raw, blueprint$inputs)) {
    labels <- blueprint$inputs
    types <- input_types(blueprint)
    columns <- named_columns(table, labels, isTRUE(blueprint$by_position), argument)
    held <- labels %in% intersect(raw, blueprint$input_terms)
    types[held] <- Map(function(type, variable) {
      replace(type, "template", list(variable$template))
    }, types[held], blueprint$variables[labels[held]])
    between <- vapply(columns, is.numeric, NA) & vapply(types, `[[`, "", "kind") == "ordered"
    types[between] <- list(list(kind = "numeric"))
    columns <- Map(conform_column, columns, types, labels)
  } else {
    types <- blueprint$types[labels]
    columns <- new_columns(blueprint, table, labels, argument)$columns
  }
  x <- bind_inputs(Map(encode_column, columns, types, labels), NROW(columns[[1L]]))
  if (!all(is.finite(x))) abort("argument", "`", argument, "` has missing or infinite values.")
  derive_inputs(blueprint$derived, x)
}
