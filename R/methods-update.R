#' Fit again with changed arguments
#'
#' As for [lm()], the fit's call is changed and evaluated again. In `formula.`, `trend`,
#' `dispersion`, `zero` and `offset`, a `.` stands for what that argument was before. A term that
#' `formula.` takes away, as in `. ~ . - x`, is taken from all of them. A term that it adds goes in
#' the formula.
#'
#' Unless you give `data`, any rows from [add_rows()] are added to the new fit in the same way. The
#' fit keeps only those of their columns that it uses, so a term in a further column needs `data`.
#' So does a change of `weights`, `subset` or `na.action`.
#'
#' @param object A fit from [sparse_gp()].
#' @param formula. Formula, as for [update.formula()].
#' @param ... Other arguments of [sparse_gp()], and the `zero` of a [hurdle or inflated
#'   family][leangp-zeros]. `NULL` removes one.
#' @param evaluate Logical: whether to make the fit, rather than return its call.
#' @return The new fit, or its call.
#' @examples
#' fit <- sparse_gp(mpg ~ hp, mtcars, trend = ~ wt + am)
#' coef(update(fit, trend = ~ . + qsec))
#' coef(update(fit, . ~ . - am))
#' @importFrom stats update
#' @export
update.sparse_gp <- function(object, formula., ..., evaluate = TRUE) { # nolint: object_name_linter.
  fit <- open_fit(object)
  changes <- as.list(match.call(expand.dots = FALSE)$...)
  if (!all(nzchar(names(changes) %||% character(length(changes))))) {
    abort("argument", "Name each argument to be changed, as in `trend = ~ x`.")
  }
  env <- parent.frame()
  old <- model_sides(fit, env)
  new <- list()
  if (!missing(formula.)) new <- with_new_formula(fit, old, stats::as.formula(formula., env))
  for (name in intersect(names(changes), c("trend", "dispersion", "zero"))) {
    given <- eval(changes[[name]], env)
    if (!inherits(given, "formula") || !"." %in% all.vars(given)) next
    new[[name]] <- changed_side(new[[name]] %||% old[[name]], given[[length(given)]])
    changes[[name]] <- NULL
  }
  call <- updated_call(fit, new, changes, env)
  if (!"data" %in% names(changes)) {
    call <- with_batches(call, fit, if (!any(row_choices %in% names(changes))) fit[["batches"]])
  }
  if (evaluate) eval(call, env) else call
}

# A fit's batches cannot follow a change in these, since their weights and rows are settled.
row_choices <- c("weights", "subset", "na.action")

#' The right side of each of a fit's formulas, as the user might have written it
#' @return A list of `formula`, `trend`, `dispersion` and `zero`, and the call's `offset`.
#' @noRd
model_sides <- function(fit, env) {
  blueprint <- fit$blueprint
  written <- function(name) eval(fit$call[[name]], env)[[2L]] %||% 1
  sides <- lapply(fit$sides, function(side) side_formula(side)[[2L]])
  offset <- if (!is.null(fit$call$offset)) call("offset", fit$call$offset)
  stacked <- !is.null(blueprint$stacked)
  list(
    formula = without_terms(blueprint$formula[[3L]] %||% 1, vapply(c(offset), deparse1, "")),
    trend = if (stacked) written("trend") else own_trend(fit),
    dispersion = if (stacked) written("dispersion") else sides[["dispersion"]] %||% 1,
    zero = sides[["zero"]] %||% 1, offset = offset %||% 1
  )
}

own_trend <- function(fit) without_terms(trend_formula(fit)[[2L]], fit$blueprint[["moved"]])

side_terms <- function(side) {
  term_calls(stats::terms(stats::as.formula(call("~", side), baseenv()), allowDotAsName = TRUE))
}

#' The labels of the terms that a right side with a `.` takes away
#' @noRd
dropped_labels <- function(side) {
  terms <- signed_terms(side)
  taken <- terms[attr(terms, "signs") == "-"]
  if ("." %in% all.vars(side)) unlist(lapply(taken, function(term) names(side_terms(term))))
}

# update.formula() cannot take an offset away.
changed_side <- function(old, change) {
  without_terms(with_dot(change, call("(", old)), dropped_labels(change))
}

#' The right sides that a new formula changes, and the `response`
#' @param old List from `model_sides()`.
#' @noRd
with_new_formula <- function(fit, old, formula) {
  response <- formula(fit)[[2L]]
  if (length(formula) == 3L) response <- with_dot(formula[[2L]], response)
  change <- formula[[length(formula)]]
  dropped <- dropped_labels(change)
  labels <- lapply(old, function(side) names(side_terms(side)))
  absent <- setdiff(dropped, unlist(labels))
  if (length(absent) > 0L) {
    abort(
      "formula", "The model has no term ", enumerate(absent), " to take away. Its terms are ",
      enumerate(unique(unlist(labels)), most = 12L), "."
    )
  }
  # A hurdle with no `zero` of its own follows the formula and the trend.
  others <- setdiff(names(old), c("formula", if (is.null(likelihood_of(fit)$zero)) "zero"))
  others <- Filter(function(name) any(labels[[name]] %in% dropped), others)
  c(
    list(response = response, formula = changed_side(old$formula, change)),
    lapply(old[others], without_terms, dropped)
  )
}

#' A fit's call with `new` right sides, and other `changes` to its arguments
#' @noRd
updated_call <- function(fit, new, changes, env) {
  call <- fit$call
  # The formulas find the constants that the fit has kept, and then the caller's variables.
  captured <- lapply(c(unname(fit$sides), list(fit)), function(part) part$blueprint$captured)
  home <- list2env(do.call(c, lapply(captured, function(own) {
    as.list(captured_environment(own), all.names = TRUE)
  })), parent = env)
  sides <- new[intersect(names(new), c("formula", "trend", "dispersion", "zero"))]
  given <- lapply(sides, function(side) stats::as.formula(call("~", side), home))
  if (!is.null(given$formula)) {
    given$formula <- stats::as.formula(call("~", new$response, new$formula), home)
    call$x <- NULL
  }
  if (!is.null(new[["offset"]])) call$offset <- NULL
  if (!is.null(changes[["offset"]])) {
    changes$offset <- with_dot(changes$offset, fit$call$offset %||% 0)
  }
  given[names(changes)] <- changes
  if ("zero" %in% names(given)) {
    given$family <- with_zero(given$family %||% call$family, given$zero, env)
    given$zero <- NULL
  }
  call <- as.list(call)
  call[names(given)] <- given
  as.call(Filter(Negate(is.null), call))
}

#' A family, or the call that makes it, with another `zero`
#' @noRd
with_zero <- function(family, zero, env) {
  maker <- sub("^leangp::", "", called(family))
  if (maker %in% c("family_hurdle", "family_inflated")) {
    family <- match.call(get(maker), family)
    family$zero <- zero
    return(family)
  }
  made <- eval(family, env)
  if (!inherits(made, "gp_family") || made$zeros == "none") {
    abort("argument", "`zero` is for a fit whose `family` is a hurdle or has extra zeros.")
  }
  revise(made, zero = check_side_formula(eval(zero, env), "zero"))
}

#' A call that also adds the rows that were added to a fit
#' @noRd
with_batches <- function(call, fit, batches = fit[["batches"]]) {
  if (!isTRUE(fit[["has_added_rows"]])) {
    return(call)
  }
  if (length(batches) == 0L) {
    abort("unsupported", "The added rows cannot be added to this fit. Give all rows as `data`.")
  }
  as.call(list(add_batches, call, batches))
}

add_batches <- function(fit, batches) {
  force(fit)
  tryCatch(
    Reduce(function(fit, batch) add_rows(fit, batch$table, batch$weights, TRUE), batches, fit),
    leangp_error_column = function(error) {
      abort(
        "column", "The rows that were added to the fit cannot be read for the new one. Give all ",
        "the rows as `data`. ", conditionMessage(error)
      )
    }
  )
}
