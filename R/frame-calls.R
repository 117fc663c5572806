# Small readers and builders of the calls within a formula.

called <- function(node) if (is.call(node)) sub("^mgcv::", "", deparse1(node[[1L]])) else ""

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
