# Several responses are one long table, with a row for each value that was seen and a factor that
# names its response. Each response is divided by a unit that gives it the spread of the first.

#' Read a matrix of normal responses as one long response
#' @param columns Named list: the terms' values for all rows.
#' @inheritParams read_training
#' @return A frame whose blueprint names the `stacked` factor. Its `responses` have the `labels` and
#'   `units`, the `term` and what it `captured`; and for the user's rows their `count`, `y`,
#'   `variables`, `weights`, `na_action`, `names`, and the `cells` that give their places in the
#'   frame.
#' @noRd
read_stacked <- function(parts, variables, columns, env, weights, subset, na_action, labels,
                         control) {
  if (length(parts$offsets) > 0L) {
    abort("unsupported", "Several responses cannot share an offset. Subtract it from each.")
  }
  if (length(parts$inputs) == 0L) {
    abort("unsupported", "Without a kernel, several responses share nothing. Fit each alone.")
  }
  y <- columns[[parts$response]]
  n <- nrow(y)
  check_finite(replace(y, is.na(y), 0), parts$response, seq_len(n))
  columns[[parts$response]] <- rowMeans(y, na.rm = TRUE)
  chosen <- choose_rows(columns, n, subset, na_action, passable_inputs(parts, columns, na_action))
  names <- response_names(y, parts$terms[[1L]])
  units <- response_units(y[chosen$rows, , drop = FALSE], names)

  own <- utils::tail(make.unique(c(names(variables), names(parts$terms), "value", "response")), 2L)
  long <- lapply(variables, take_rows, rep(seq_len(n), ncol(y)))
  long[own] <- list(as.vector(y) / rep(units, each = n), factor(rep(names, each = n), names))
  places <- function(rows) as.vector(outer(rows, n * (seq_along(names) - 1L), `+`))
  cells <- places(chosen$rows)
  frame <- read_training(
    stacked_parts(parts, own[[1L]], own[[2L]]), long, env, rep(weights, ncol(y)),
    cells[!is.na(y[cells])], na_action,
    control = control
  )
  shown <- chosen$shown
  frame$responses <- list(
    labels = names, units = units, term = parts$terms[[1L]], y = y[shown, , drop = FALSE],
    captured = capture_symbols(setdiff(all.names(parts$terms[[1L]]), names(variables)), env),
    cells = matrix(match(places(shown), frame$rows), ncol = ncol(y)),
    variables = lapply(variables, function(column) take_rows(bare_column(column), shown)),
    weights = weights[shown], na_action = chosen$na_action, count = length(chosen$rows),
    names = as.character(if (length(labels) == n) labels[shown] else shown)
  )
  frame
}

response_names <- function(y, term) {
  names <- colnames(y) %||% character(ncol(y))
  written <- if (called(term) == "cbind") names(label_terms(as.list(term)[-1L]))
  if (length(written) != ncol(y)) written <- paste0("y", seq_len(ncol(y)))
  make.unique(ifelse(names == "", written, names))
}

most_responses <- 30L

response_units <- function(y, names) {
  if (ncol(y) > most_responses) {
    abort("size", "There are ", ncol(y), " responses, and the most is ", most_responses, ".")
  }
  sds <- unname(apply(y, 2L, stats::sd, na.rm = TRUE))
  flat <- is.na(sds) | sds == 0
  if (any(flat)) {
    abort("data", "The response ", enumerate(names[flat]), " has fewer than two distinct values.")
  }
  sds / sds[[1L]]
}

# Each response has a trend of its own.
stacked_parts <- function(parts, value, index) {
  shared <- parts$trend_terms
  sloped <- length(attr(shared, "term.labels")) > 0L
  rhs <- if (sloped) bquote(0 + .(as.name(index)):(.(shared[[2L]]))) else 0
  if (attr(shared, "intercept") == 1L) rhs <- bquote(.(as.name(index)) + .(rhs))
  trend <- expand_formula(stats::as.formula(call("~", rhs), baseenv()), NULL)
  parts$terms <- c(
    label_terms(lapply(value, as.name)), parts$terms[-1L], label_terms(lapply(index, as.name))
  )
  parts[c("response", "stacked", "inputs", "trend", "trend_terms")] <- list(
    value, index, c(parts$inputs, index), names(used_variables(trend)), trend
  )
  parts
}

refuse_for_responses <- function() {
  abort(
    "unsupported", "Several responses take no `noise_sd` for each row, and have no single ",
    "objective. Give `weights`, or fit each alone."
  )
}
