# Small readers and builders of the calls within a formula.

called <- function(node) {
  if (!is.call(node)) {
    return("")
  }
  head <- node[[1L]]
  if (is.name(head)) as.character(head) else sub("^(mgcv|survival|glmmTMB)::", "", deparse1(head))
}

term_value <- function(term, data, env) {
  tryCatch(suppressWarnings(eval(term, data, env)), error = function(error) factor(NULL))
}

add_calls <- function(calls) Reduce(function(left, right) call("+", left, right), calls) %||% 1

expand_formula <- function(formula, data) {
  empty <- if (length(data) > 0L) as_frame(lapply(data, function(column) logical()), 0L)
  tryCatch(
    stats::terms(formula, data = empty, simplify = "." %in% all.vars(formula)),
    error = function(error) {
      abort("formula", "The formula cannot be read: ", conditionMessage(error))
    }
  )
}

term_variables <- function(terms) label_terms(as.list(attr(terms, "variables"))[-1L])

# In `y ~ . - id`, `id` is a variable of the terms object that no term uses.
used_variables <- function(terms) {
  factors <- attr(terms, "factors")
  term_variables(terms)[if (length(factors) > 0L) rowSums(factors) > 0 else integer()]
}

offset_variables <- function(terms) term_variables(terms)[attr(terms, "offset")]

label_terms <- function(terms) {
  label <- function(term) if (is.name(term)) as.character(term) else deparse1(term)
  stats::setNames(terms, vapply(terms, label, ""))
}

#' The terms that a formula's right side adds or takes away, found without recursion on its length
#' @return A list of calls, with their `signs` as an attribute.
#' @noRd
signed_terms <- function(node) {
  terms <- list()
  signs <- character()
  while (called(node) %in% c("+", "-") && length(node) == 3L) {
    terms[[length(terms) + 1L]] <- node[[3L]]
    signs[[length(terms)]] <- called(node)
    node <- node[[2L]]
  }
  unary <- called(node) %in% c("+", "-")
  structure(
    c(list(if (unary) node[[2L]] else node), rev(terms)),
    signs = c(if (unary) called(node) else "+", rev(signs))
  )
}

#' The inverse of that, or `NULL` if there are no terms
#' @noRd
join_signed <- function(terms, signs) {
  node <- NULL
  for (k in which(!vapply(terms, is.null, NA))) {
    alone <- is.null(node) && signs[[k]] == "+"
    node <- if (alone) terms[[k]] else as.call(c(as.name(signs[[k]]), node, terms[k]))
  }
  node
}

#' A right side without some of its terms
#' @param labels Character: the labels of terms or of offsets.
#' @noRd
without_terms <- function(side, labels) {
  terms <- stats::terms(stats::as.formula(call("~", side), baseenv()))
  kept <- term_calls(terms)
  side <- add_calls(kept[!names(kept) %in% labels])
  if (attr(terms, "intercept") == 1L) side else call("-", side, 1)
}

#' The terms and offsets of a `terms` object, as calls by label
#'
#' An interaction's variables are sorted in its label, which so names it in any formula.
#' @noRd
term_calls <- function(terms) {
  variables <- term_variables(terms)
  members <- attr(terms, "factors") > 0
  calls <- lapply(seq_along(attr(terms, "term.labels")), function(k) variables[members[, k]])
  labels <- vapply(calls, function(own) paste(sort(names(own)), collapse = ":"), "")
  calls <- lapply(calls, function(own) {
    term <- cross_calls(unname(own))
    if (called(term) %in% c("|", "||")) call("(", term) else term
  })
  c(stats::setNames(calls, labels), offset_variables(terms))
}

cross_calls <- function(calls) Reduce(function(left, right) call(":", left, right), calls)

with_dot <- function(call, dot) do.call(substitute, list(call, list(. = dot)))
