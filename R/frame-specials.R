# The smooth terms and groups of a formula, as `?"leangp-formula"` describes them.

#' Take the smooth terms and groups out of a formula
#'
#' @param data Named list of columns, or `NULL`.
#' @return A list: the `formula` of the rest; the `calls` taken out; the `terms` that they need
#'   evaluated, by label; and the `specials`, each a list of its `label` and the labels of its
#'   `inputs`, `by` and `groups`, with perhaps an unevaluated `kernel`. Correlated effects have the
#'   same `tied` key. A factor's slopes are for all but its first level, unless it has
#'   `every_level`.
#' @noRd
split_specials <- function(formula, data) {
  taken <- take_specials(formula[[3L]])
  calls <- lapply(taken$specials, function(node) {
    if (called(node) == "(") node else translate_special(node, data, environment(formula))
  })
  formula[[3L]] <- taken$rest %||% 1
  refuse_specials(formula[[3L]])
  terms <- list()
  note <- function(expressions) {
    terms[names(expressions)] <<- expressions
    names(expressions)
  }
  specials <- unlist(recursive = FALSE, lapply(calls, function(call) {
    if (called(call) == "s") {
      read_smooth(call, note, data, formula)
    } else {
      read_bar(call[[2L]], note, data, formula)
    }
  }))
  list(formula = formula, calls = calls, terms = terms, specials = unique(specials))
}

#' Divide a right side into a list of its `specials`, and the `rest`, which may be `NULL`
#' @noRd
take_specials <- function(node) {
  terms <- signed_terms(node)
  signs <- attr(terms, "signs")
  specials <- list()
  for (k in which(signs == "+" & vapply(terms, is.call, NA))) {
    taken <- if (is_special(terms[[k]])) {
      list(specials = terms[k])
    } else if (called(terms[[k]]) == "(") {
      take_specials(terms[[k]][[2L]])
    }
    specials <- c(specials, taken$specials)
    rest <- if (!is.null(taken$rest)) call("(", taken$rest)
    if (length(taken$specials) > 0L) terms[k] <- list(rest)
  }
  list(specials = specials, rest = join_signed(terms, signs))
}

is_special <- function(node) {
  called(node) %in% smooth_names || (called(node) %in% c("(", "us", "diag") && has_bar(node))
}

#' Refuse terms and groups where they would be misread
#' @noRd
refuse_specials <- function(node, bars = TRUE) {
  for (term in Filter(is.call, signed_terms(node))) {
    name <- called(term)
    if (bars) refuse_foreign_term(term)
    if (name %in% smooth_names || (bars && name %in% c("|", "||"))) {
      abort(
        "formula", "`", deparse1(term), "` must be a term of its own in the model's formula, as ",
        "in `y ~ x + s(z) + (1 | g)`. Write an interaction as `s(x, z)` or `s(x, by = f)`, a ",
        "logical OR as `I(a | b)`, and the terms of a part for zeros as the family's `zero`."
      )
    }
    operator <- name %in% c("+", "-", "*", ":", "/", "^", "(", "%in%")
    for (i in seq_along(term)[-1L]) {
      if (is.call(term[[i]])) refuse_specials(term[[i]], bars && operator)
    }
  }
}

read_smooth <- function(call, note, data, formula) {
  arguments <- as.list(call)[-1L]
  named <- names(arguments) %||% character(length(arguments))
  inputs <- arguments[named == ""]
  if (length(inputs) == 0L || !all(lengths(lapply(inputs, all.vars)) > 0L)) {
    abort("formula", "`", deparse1(call), "` must list its inputs, as in `s(x, z)`.")
  }
  lapply(c(inputs, arguments[["by"]]), refuse_specials)
  inputs <- note(label_terms(unname(inputs)))
  given <- unname(arguments[named == "by"])
  by <- if (!is.null(arguments[["by"]])) note(as_by(given[[1L]], data, environment(formula)))
  shown <- if (!is.null(by)) names(label_terms(given))
  label <- paste(c(paste0("s(", toString(inputs), ")"), shown), collapse = ":")
  list(list(label = label, inputs = inputs, by = by, kernel = arguments[["kernel"]]))
}

# The operators mean on each side of the bar what they do in any formula.
read_bar <- function(bar, note, data, formula) {
  sides <- lapply(as.list(bar)[-1L], function(side) {
    refuse_specials(side)
    expand_formula(stats::as.formula(call("~", side), baseenv()), NULL)
  })
  slopes <- slope_terms(sides[[1L]], data, environment(formula))
  members <- attr(sides[[2L]], "factors") > 0
  intercept <- attr(sides[[1L]], "intercept") == 1L
  if (length(members) == 0L || length(slopes) + intercept == 0L) {
    abort("formula", "`(", deparse1(bar), ")` cannot be read. Write `(1 | g)` or `(x | g)`.")
  }
  factors <- vapply(lapply(slopes, term_value, data, environment(formula)), is_labels, NA)
  first_factor <- factors & cumsum(factors) == 1L
  variables <- term_variables(sides[[2L]])
  unlist(recursive = FALSE, lapply(seq_len(ncol(members)), function(k) {
    own <- variables[members[, k]]
    groups <- note(do.call(c, lapply(unname(own), as_grouping, data, environment(formula))))
    name <- paste(names(own), collapse = ":")
    effects <- c(if (intercept) "1", note(slopes))
    Map(function(effect, every_level) {
      label <- paste0("(", if (effect != "1") "0 + ", effect, " | ", name, ")")
      special <- list(label = label, name = name, inputs = setdiff(effect, "1"), groups = groups)
      special$tied <- if (called(bar) == "|") paste(c(effects, name), collapse = " ")
      special$every_level <- if (every_level) TRUE
      special
    }, effects, c(FALSE[intercept], first_factor & !intercept), USE.NAMES = FALSE)
  }))
}

#' The terms on the left of a bar, by label. An interaction gives one for each of its columns.
#' @noRd
slope_terms <- function(terms, data, env) {
  variables <- term_variables(terms)
  coding <- attr(terms, "factors")
  do.call(c, lapply(seq_along(attr(terms, "term.labels")), function(k) {
    own <- which(coding[, k] > 0L)
    if (length(own) == 1L) {
      return(as_by(variables[[own]], data, env))
    }
    pieces <- Map(function(term, every) {
      value <- term_value(term, data, env)
      if (!is_labels(value) && !is.logical(value)) {
        return(list(term))
      }
      levels <- levels(factor(value))
      lapply(if (every) levels else levels[-1L], function(level) call("(", call("==", term, level)))
    }, unname(variables[own]), coding[own, k] == 2L)
    cells <- asplit(as.matrix(expand.grid(lapply(pieces, seq_along))), 1L)
    label_terms(lapply(cells, function(cell) {
      call("I", Reduce(function(left, right) call("*", left, right), Map(`[[`, pieces, cell)))
    }))
  }))
}

as_grouping <- function(term, data, env) {
  value <- term_value(term, data, env)
  if (inherits(value, "integer64") && any(abs(plain_column(value, "")) >= 2^53, na.rm = TRUE)) {
    abort("column", "`", deparse1(term), "` has more digits than a number holds. Make it text.")
  }
  as_it_is <- column_kind(value) %in% c("factor", "other", "matrix")
  if (as_it_is) label_terms(list(term)) else labels_term(term)
}

# An ordered factor would otherwise be its ranks, and multiply one curve or one slope.
as_by <- function(term, data, env) {
  if (is.ordered(term_value(term, data, env))) labels_term(term) else label_terms(list(term))
}
