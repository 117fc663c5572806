#' Record how the training data were read
#'
#' @param parts List from `read_formulas()`.
#' @param terms Named list of frozen expressions.
#' @param columns,variables Named lists: the terms' values, and the raw columns that they use.
#' @param env The formula's environment, of which only what the terms need is kept.
#' @return A list: the kernel's `inputs`, flags for which are `categorical` and `bare` (outside
#'   `s()` and groups), and each one's `bundle` (inputs that share a length-scale); the formula's
#'   `specials`; the `terms`, also as `written`, and their `types`; any `stacked` factor; the labels
#'   of the `response`, `input_terms`, `trend_labels` and `offsets`; the types of the raw
#'   `variables`; what was `captured`; the `options` that spell labels; how `weights` are found;
#'   which variables are a geometry's `axes`; what rebuilds the trend, and which of its terms were
#'   `moved` from the formula.
#'   It says if there is a `relative_response`, which depends on the other rows, and a fit adds
#'   whether each row has `known_noise`.
#'   It is `plain` if the columns of new rows need only be bound into a matrix.
#' @noRd
new_blueprint <- function(parts, terms, columns, variables, env) {
  types <- lapply(columns[names(terms)], column_type)
  labels <- Map(input_names, types[parts$inputs], parts$inputs)
  kinds <- vapply(types[parts$inputs], `[[`, "", "kind")
  calls <- c(Filter(is.call, terms), lapply(parts$specials, `[[`, "kernel"))
  symbols <- setdiff(unlist(lapply(calls, all.names)), names(variables))
  inputs <- make.unique(as.character(unlist(labels, use.names = FALSE)))
  owners <- rep(parts$inputs, lengths(labels))
  factors <- Filter(is_labels, columns[parts$trend])
  factors <- lapply(factors, function(column) {
    if (has_all_levels(column)) column else factor(column, exclude = NULL)
  })
  list(
    inputs = inputs, bare = owners %in% parts$bare,
    bundle = ifelse(vapply(types[owners], is_place, NA, USE.NAMES = FALSE), owners, inputs),
    specials = lapply(parts$specials, function(special) {
      special$treatments <- find_treatments(special, parts, types)
      settle_special(special, split(inputs, owners), types, env)
    }),
    categorical = rep(unname(kinds == "factor"), lengths(labels)),
    terms = terms, types = types, response = parts$response, input_terms = parts$inputs,
    trend_labels = parts$trend, offsets = parts$offsets, variables = lapply(variables, column_type),
    captured = capture_symbols(symbols, env), formula = parts$formula,
    written = lapply(parts$terms, as_written), options = spelling_options(),
    stacked = parts$stacked, trend_terms = parts$trend_terms, moved = parts$moved,
    weights = parts[["weights"]], axes = plain_axes(variables),
    relative_response = parts[["relative_response"]], known_noise = NULL,
    trend_levels = lapply(factors, function(column) utf8_labels(levels(column))),
    trend_contrasts = lapply(factors, trend_contrasts),
    plain = all(kinds == "numeric") && all(parts$inputs %in% names(variables)) &&
      length(c(parts$trend, parts$offsets)) == 0L &&
      !any(vapply(variables, inherits, NA, "haven_labelled_spss"))
  )
}

# Gives a term the names of its columns, its kernel, and the `codes` of any factor's slopes.
settle_special <- function(special, columns, types, env) {
  type <- if (!is.null(special$groups)) types[special$inputs]
  if (length(type) == 1L && type[[1L]]$kind == "factor") {
    seen <- type[[1L]]$levels
    levels <- intersect(type[[1L]]$declared %||% sort(seen), seen)
    if (is.null(special$every_level) && length(levels) > 1L) levels <- levels[-1L]
    special$codes <- stats::setNames(match(levels, seen), levels)
  }
  for (field in c("inputs", "by", "groups")) {
    special[[field]] <- unlist(columns[special[[field]]], use.names = FALSE)
  }
  special$kernel <- tryCatch(eval(special$kernel, env), error = function(error) {
    abort("kernel", "The kernel of `", special$label, "` cannot be made: ", conditionMessage(error))
  })
  special
}

most_treatments <- 8L

#' Whether a term's `by` factor has few levels, and is neither a group nor in a trend interaction
#' @return `NULL`, or a list of their `count`, and whether their `heights` are still to be fitted.
#' @noRd
find_treatments <- function(special, parts, types) {
  type <- if (!is.null(special$by)) types[[special$by]]
  if (!identical(type$kind, "factor") || !length(type$levels) %in% 2:most_treatments) {
    return(NULL)
  }
  uses <- function(labels) {
    own <- all.vars(parts$terms[[special$by]])
    vapply(parts$terms[labels], function(term) any(all.vars(term) %in% own), NA)
  }
  in_trend <- parts$trend[uses(parts$trend)]
  coding <- attr(parts$trend_terms, "factors")
  rows <- names(term_variables(parts$trend_terms)) %in% in_trend
  interacts <- any(rows) && any(attr(parts$trend_terms, "order")[colSums(coding * rows) > 0] > 1L)
  if (!interacts && !any(uses(unlist(lapply(parts$specials, `[[`, "groups"))))) {
    list(count = length(type$levels), heights = length(in_trend) == 0L)
  }
}

has_all_levels <- function(column) is.factor(column) && all(tabulate(column, nlevels(column)) > 0L)

# A factor with one level gives a column of zeros, which is dropped as aliased.
trend_contrasts <- function(column) {
  if (nlevels(column) > 1L) stats::contrasts(column) else matrix(0, 1L, 1L)
}

#' Turn complete columns into the engine's numbers
#'
#' @param rows Integer: their rows in the user's data, for messages.
#' @param response Logical: whether the columns include the response.
#' @return A list of `x`, `h` with any aliased columns, `offset` and `y`.
#' @noRd
encode_columns <- function(blueprint, columns, rows, response = FALSE) {
  numbers <- function(label) {
    values <- encode_column(columns[[label]], blueprint$types[[label]], label)
    check_finite(values, label, rows)
    values
  }
  offsets <- lapply(blueprint$offsets, function(label) {
    if (!is.numeric(columns[[label]])) abort("column", "`", label, "` must be numeric.")
    as.double(numbers(label))
  })
  x <- bind_inputs(lapply(blueprint$input_terms, numbers), length(rows))
  trend <- sapply(blueprint$trend_labels, numbers, simplify = FALSE)
  list(
    x = derive_inputs(blueprint$derived, x), h = open_trend(blueprint, trend, length(rows)),
    offset = Reduce(`+`, offsets), y = if (response) encode_response(blueprint, columns, rows)
  )
}

bind_inputs <- function(values, n) {
  x <- as.double(unlist(values, use.names = FALSE))
  dim(x) <- c(n, sum(vapply(values, NCOL, 0L)))
  x
}

#' The trend's columns, averaged over a factor's levels in any rows where a new one is allowed
#' @noRd
open_trend <- function(blueprint, encoded, n) {
  for (label in if (isTRUE(blueprint$asked$open)) names(blueprint$trend_levels)) {
    known <- match(blueprint$trend_levels[[label]], blueprint$types[[label]]$levels)
    new <- which(!encoded[[label]] %in% known)
    if (length(new) == 0L) next
    encoded[[label]][new] <- known[[1L]]
    h <- open_trend(blueprint, encoded, n)
    some <- lapply(encoded, take_rows, new)
    h[new, ] <- add_all(lapply(known, function(code) {
      open_trend(blueprint, replace(some, label, list(rep(code, length(new)))), length(new))
    })) / length(known)
    return(h)
  }
  trend_matrix(blueprint, encoded, n)
}

# `encoded` holds the trend's columns from `encode_column()`.
trend_matrix <- function(blueprint, encoded, n) {
  terms <- blueprint$trend_terms
  if (length(encoded) == 0L) {
    p <- attr(terms, "intercept")
    return(matrix(1, n, p, dimnames = list(NULL, rep("(Intercept)", p))))
  }
  # The terms' labels are made again here, and R's options decide how their numbers are spelled.
  before <- options(blueprint$options)
  on.exit(options(before))
  logical <- Filter(function(type) type$kind == "logical", blueprint$types[names(encoded)])
  for (label in names(logical)) encoded[[label]] <- encoded[[label]] != 0
  for (label in names(blueprint$trend_levels)) {
    values <- blueprint$types[[label]]$levels[encoded[[label]]]
    levels <- blueprint$trend_levels[[label]]
    if (!all(values %in% levels)) {
      unseen <- enumerate(setdiff(values, levels))
      abort("level", "The trend has no rows with `", label, "` ", unseen, ".")
    }
    contrasts <- blueprint$trend_contrasts[[label]]
    if (length(levels) == 1L) { # model.matrix() refuses a lone level
      levels <- c(levels, paste0(levels, "."))
      contrasts <- matrix(0, 2L, 1L)
    }
    encoded[[label]] <- structure(factor(values, levels, exclude = NULL), contrasts = contrasts)
  }
  # model.matrix() wants a column for each variable, even one that no term uses.
  frame <- lapply(stats::setNames(nm = names(term_variables(terms))), function(label) {
    encoded[[label]] %||% numeric(n)
  })
  h <- stats::model.matrix(terms, structure(as_frame(frame, n), terms = terms))
  structure(array(h, dim(h), list(NULL, colnames(h))), assign = attr(h, "assign"))
}

#' Encoded points as a data frame, with factors, dates and times restored
#' @param x Matrix with a column for each input.
#' @noRd
decode_inputs <- function(blueprint, x) {
  columns <- Map(
    function(type, k) decode_column(as.vector(x[, k]), type), input_types(blueprint),
    seq_along(blueprint$inputs)
  )
  as_frame(stats::setNames(columns, blueprint$inputs), nrow(x))
}

decode_variables <- function(blueprint, rows) {
  columns <- c(rows$variables, as.list(decode_inputs(blueprint, rows$x)))
  as_frame(columns[predictor_variables(blueprint)], nrow(rows$x))
}

has_only_groups <- function(blueprint) {
  smooth <- vapply(blueprint$specials, function(special) is.null(special$groups), NA)
  length(smooth) > 0L && !any(smooth, blueprint$bare) && is.null(blueprint$stacked)
}
