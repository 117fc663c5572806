#' A kernel from a table of covariances
#'
#' The covariance between two rows is `signal_sd^2 * K[i, j]`, where `i` and `j` are their levels of
#' one factor. `K` may come from a pedigree, a phylogeny, or a map of neighbouring areas. The kernel
#' can be added to or multiplied by other [kernels] and used in `s()`, and it works with every
#' family and approximation.
#'
#' Levels that are in `K` but have no observations are predicted from the levels correlated with
#' them. Every observed level must be in `K`. In new data, a level that is not in `K` needs
#' `allow_new_levels = TRUE`, and is then independent of the other levels, with the mean of their
#' variances.
#'
#' The factor may also be a character column. Write `factor(id)` in the formula if it is stored as
#' numbers. Other terms of the same kernel ignore that factor, unless their `inputs` name it.
#'
#' The fit holds `K` as a dense matrix, so it suits up to several thousand levels.
#'
#' @param K Symmetric, positive semi-definite matrix whose row or column names are the levels.
#' @param inputs String: the factor's name. `NULL` picks the factor whose levels are in `K`.
#' @inheritParams kernels
#' @return A `gp_kernel`.
#' @examples
#' # Neighbouring states are alike. Ten of them have no data.
#' K <- exp(-as.matrix(dist(cbind(state.center$x, state.center$y))) / 10)
#' dimnames(K) <- list(state.name, state.name)
#' states <- data.frame(state = state.name, frost = state.x77[, "Frost"])
#' fit <- sparse_gp(frost ~ state, states[1:40, ], kernel = kernel_table(K))
#' cbind(states[41:50, ], predict(fit, states[41:50, ], interval = "prediction"))
#' @export
kernel_table <- function(K, # nolint: object_name_linter. The usual symbol.
                         signal_sd = NULL, inputs = NULL, fix = NULL, lower = NULL, upper = NULL) {
  if (length(inputs) > 1L) reject("inputs", "the name of one factor", inputs)
  covariances <- read_covariances(K)
  parameters <- list(signal_sd = kernel_parameter(signal_sd, "signal"))
  kernel <- new_kernel("table", "table", parameters, TRUE, inputs, fix, lower, upper)
  replace(kernel, "covariances", list(covariances))
}

#' @return A double matrix, with its levels as row names.
#' @noRd
read_covariances <- function(given) {
  if (inherits(given, "dist")) {
    abort("kernel", "`K` holds distances. Make covariances, as in `exp(-as.matrix(K) / range)`.")
  }
  table <- if (length(dim(given)) == 2L) as.matrix(given)
  if (!is.numeric(table) || nrow(table) != ncol(table) || nrow(table) == 0L) {
    abort("kernel", "`K` must be a square numeric matrix.")
  }
  levels <- utf8_labels(rownames(table) %||% colnames(table))
  if (length(levels) == 0L || anyNA(levels) || anyDuplicated(levels)) {
    abort("kernel", "`K` must have the levels as its row or column names, each once.")
  }
  columns <- match(levels, utf8_labels(colnames(table)))
  if (!anyNA(columns) && is.unsorted(columns)) table <- table[, columns]
  table <- matrix(as.double(table), nrow(table), dimnames = list(levels, NULL))
  check_covariances(table)
}

check_covariances <- function(table) {
  if (!all(is.finite(table))) abort("kernel", "`K` has missing or infinite values.")
  if (max(abs(table - t(table))) > 1e-6 * max(abs(table))) abort("kernel", "`K` is not symmetric.")
  table[] <- (table + t(table)) / 2
  if (max(diag(table)) <= 0 || !is_semidefinite(table)) {
    abort(
      "kernel", "`K` is not positive semi-definite, so it is not a covariance. From an adjacency ",
      "matrix `W`, one covariance is `solve(diag(rowSums(W)) - 0.9 * W)`."
    )
  }
  table
}

table_terms <- function(kernel) {
  if (!inherits(kernel, "gp_kernel")) {
    return(list())
  }
  Filter(function(term) identical(term$type, "table"), kernel_terms(kernel))
}

#' The levels that a kernel's tables list
#' @noRd
listed_levels <- function(kernel) {
  unlist(lapply(table_terms(kernel), function(term) rownames(term$covariances)))
}

#' Prepare a frame for the tables in its kernel and in its formula's terms
#'
#' Each table's factor gains the levels that have no rows. The frame gains columns in which related
#' levels lie close, so that blocks, neighbours and inducing points follow the table.
#' @param kernel A `gp_kernel`: that of the bare inputs, which are those outside `s()` and `( | )`.
#' @noRd
with_tables <- function(frame, kernel) {
  blueprint <- frame$blueprint
  find <- function(kernel, offered, bare) {
    lapply(table_terms(kernel), function(term) {
      column <- table_column(term, term$inputs %||% offered, blueprint)
      list(term = term, column = column, bare = bare)
    })
  }
  bare <- blueprint$inputs[blueprint$bare]
  found <- c(
    if (length(bare) > 0L) find(kernel, bare, TRUE),
    do.call(c, lapply(blueprint$specials, function(one) find(one$kernel, one$inputs, FALSE)))
  )
  if (length(found) == 0L) {
    return(frame)
  }
  owners <- input_owners(blueprint)
  for (one in found) {
    type <- blueprint$types[[owners[[one$column]]]]
    listed <- respell_labels(rownames(one$term$covariances), type$levels)
    blueprint$types[[owners[[one$column]]]] <- with_levels(type, listed)
  }
  tables <- lapply(found, function(one) {
    levels <- blueprint$types[[owners[[one$column]]]]$levels
    names <- rownames(one$term$covariances)
    rows <- match(levels, respell_labels(names, levels), 0L)
    coordinates <- rbind(0, table_coordinates(one$term$covariances))[rows + 1L, , drop = FALSE]
    c(one[c("column", "bare")], list(names = names, rows = rows, coordinates = coordinates))
  })
  frame$blueprint <- blueprint
  with_plan(frame, c(blueprint$derived %||% blueprint["inputs"], list(tables = tables)))
}

#' Which input is a table's factor
#' @param offered Character: the inputs that it may be.
#' @noRd
table_column <- function(term, offered, blueprint) {
  columns <- match(offered, blueprint$inputs)
  if (anyNA(columns)) refuse_inputs(offered[is.na(columns)], blueprint$inputs)
  columns <- columns[blueprint$categorical[columns]]
  if (length(columns) == 0L) {
    abort(
      "kernel", "`kernel_table()` needs an unordered factor or text, and ", enumerate(offered),
      " is not one. If `", offered[[1L]], "` holds the levels, write `factor(", offered[[1L]],
      ", ordered = FALSE)` in the formula."
    )
  }
  levels <- lapply(input_types(blueprint)[columns], `[[`, "levels")
  absent <- lapply(levels, function(own) {
    setdiff(own, c(respell_labels(rownames(term$covariances), own), NA))
  })
  best <- which.min(lengths(absent) / lengths(levels))
  if (length(absent[[best]]) > 0L) {
    abort(
      "kernel", "`", blueprint$inputs[[columns[[best]]]], "` has levels that are not in `K`: ",
      enumerate(absent[[best]], "\""), "."
    )
  }
  if (sum(lengths(absent) == 0L) > 1L) {
    both <- enumerate(blueprint$inputs[columns[lengths(absent) == 0L]])
    abort("kernel", "`K` has the levels of ", both, ". Say which is meant by `inputs`.")
  }
  columns[[best]]
}

#' A few coordinates for each level, whose distances fall as the levels' correlation rises
#'
#' They span roughly the leading eigenvectors of the correlations, by subspace iteration.
#' @noRd
table_coordinates <- function(covariances, most = 12L) {
  count <- nrow(covariances)
  sds <- sqrt(pmax(diag(covariances), 1e-12 * max(diag(covariances))))
  correlate <- function(x) multiply(covariances, x / sds, thread_count()) / sds
  basis <- with_seed(1L, matrix(stats::rnorm(count * min(count, most)), count))
  for (step in 1:3) basis <- qr.Q(qr(correlate(basis)))
  parts <- eigen(crossprod(basis, correlate(basis)), symmetric = TRUE)
  coordinates <- basis %*% parts$vectors * rep(sqrt(pmax(parts$values, 0)), each = count)
  coordinates / pmax(sqrt(rowSums(coordinates^2)), 1e-12)
}

#' Give a table's term its factor, and what the core needs to look its levels up
#' @param amplitude As in `bind_kernel()`.
#' @return The term, with its `rows` of the table and the derived columns of `nearness`.
#' @noRd
settle_table <- function(term, scales, amplitude) {
  tables <- scales$derived$tables
  own <- Position(function(table) {
    named <- scales$inputs[table$column] %in% term$inputs
    offered <- if (is.null(term$inputs)) table$bare else named
    offered && identical(table$names, rownames(term$covariances))
  }, tables)
  widths <- vapply(tables, function(table) ncol(table$coordinates), 0L)
  term$inputs <- scales$inputs[[tables[[own]]$column]]
  if (!is.null(amplitude)) term$parameters$signal_sd$times <- mean(diag(term$covariances))^-0.5
  c(term, list(
    rows = as.double(tables[[own]]$rows),
    nearness = which(scales$kind == "table")[rep(seq_along(widths), widths) == own]
  ))
}

tabled_columns <- function(plan, bare = FALSE) {
  vapply(Filter(function(table) table$bare || !bare, plan$tables), `[[`, 0L, "column")
}

#' Warn of bare inputs that a kernel with a table leaves out, since a table takes only one
#' @param kernel A bound kernel.
#' @noRd
check_inputs_used <- function(kernel, scales) {
  if (length(tabled_columns(scales$derived, bare = TRUE)) == 0L) {
    return(invisible())
  }
  unused <- setdiff(which(scales$bare), unlist(lapply(kernel_terms(kernel), `[[`, "columns")))
  if (length(unused) > 0L) {
    warn(
      "term", "The kernel does not use ", enumerate(scales$inputs[unused]), ". Add a term such as ",
      "`kernel_matern()` to the kernel, or move what is unused to `trend`."
    )
  }
}
