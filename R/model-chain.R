# The terms in state-space form of src/markov/chain.h. A placement whose residual is "markov" has a
# `chain`:
#
#   time, group   the column of time, and that of any factor whose levels are independent
#   order         the rows' order by group and then by time
#   tolerance     the share of a cycle's variance that its harmonics may leave out
#
# The kernel's other terms have inducing points.

matern_states <- c(matern12 = 1L, matern32 = 2L, matern52 = 3L, two_scales = 4L)

has_chain <- function(model) identical(model$placement$residual, "markov")

#' A node of a kernel as a term of a chain, if it can be one
#' @return `NULL`, or a list: any `matern` factor, its `time`, and any `group`.
#' @noRd
as_link <- function(node) {
  if (!is.null(node$parts)) {
    return(joined_links(as_link(node$parts[[1L]]), as_link(node$parts[[2L]]), node$type))
  }
  single <- length(node$columns) == 1L
  if (node$type %in% names(matern_states)) {
    numeric <- single && !node$categorical && is.null(node[["rank"]])
    if (numeric) list(matern = node, time = node$columns)
  } else if (node$type == "levels") {
    if (single) list(group = node$columns)
  } else if (node$type %in% c("constant", "linear", "random", "cycle", if (single) "periodic")) {
    list()
  }
}

joined_links <- function(left, right, type) {
  usable <- !is.null(left) && !is.null(right) && if (type == "sum") {
    identical(left$group, right$group) && all(left$time == right$time)
  } else {
    length(c(left$time, right$time)) < 2L && all(left$group == right$group)
  }
  if (usable) replace(right, names(left), left)
}

#' The `time` and `group` of the chain that would spare the most inducing points, or `NULL`
#' @noRd
choose_chain <- function(model) {
  links <- Filter(function(link) !is.null(link$time), lapply(summands(model$spec$kernel), as_link))
  if (length(links) == 0L) {
    return(NULL)
  }
  needs <- vapply(links, function(link) {
    roughness <- c(30, 3, 1, 30)[[matern_states[[link$matern$type]]]]
    wiggles <- 1 + model$spec$scales$spread[[link$time]] / link$matern$values[[1L]]
    roughness * wiggles * max(1, model$rows$x[, link$group])
  }, 0)
  best <- links[[which.max(needs)]]
  list(time = best$time, group = best$group)
}

#' Take a chain's terms out of a kernel, as `split_terms()` does
#' @noRd
split_chain <- function(kernel, chain) {
  terms <- summands(kernel)
  taken <- which(vapply(terms, function(term) {
    link <- as_link(term)
    !is.null(link) && identical(link$group, chain$group) && all(link$time == chain$time)
  }, NA))
  split_terms(terms, taken, terms[taken])
}

#' Place a model's chain, and leave its inducing points as they are
#' @param chain List of its `time` and `group`, and any `tolerance`.
#' @noRd
with_chain <- function(model, chain) {
  x <- model$rows$x
  order <- do.call(order, lapply(c(chain$group, chain$time), function(column) x[, column]))
  placing(model, residual = "markov", scheme = "blocks", chain = list(
    time = chain$time, group = chain$group, order = order, tolerance = chain$tolerance %||% 1e-13
  ))
}

#' About how many states a chain has at its kernel's present values
#' @param terms List of the terms that `split_chain()` has taken.
#' @noRd
chain_states <- function(terms, tolerance = 1e-13) {
  states <- function(node) {
    switch(node$type,
      sum = sum(vapply(node$parts, states, 0)), product = prod(vapply(node$parts, states, 0)),
      periodic = 2 * sqrt(-2 * log(tolerance)) / node$values[[1L]] + 4,
      cycle = 2 * node$constants[[2L]], linear = , random = length(node$columns),
      constant = , levels = 1, matern_states[[node$type]]
    )
  }
  sum(vapply(terms, states, 0))
}

#' An exact GP as a chain, if that is the same and is quicker
#' @noRd
quickest_exact <- function(model) {
  n <- row_count(model)
  chain <- if (n > 100L && is_dense(model) && point_count(model) == 0L) choose_chain(model)
  parts <- if (!is.null(chain)) split_chain(model$spec$kernel, chain)
  types <- vapply(kernel_terms(model$spec$kernel), `[[`, "", "type")
  # A periodic kernel's states could grow to any number while its shape is learned.
  quicker <- isTRUE(parts$alone) && !"periodic" %in% types && 8 * chain_states(parts$taken) < n
  if (quicker) with_chain(placing(model, labels = NULL, block_count = NULL), chain) else model
}
