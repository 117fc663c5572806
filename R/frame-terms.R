#' Take a model's formulas apart
#'
#' @param formula,trend Formulas, as for `sparse_gp()`.
#' @param data Named list of columns.
#' @param unshrinks Logical: whether bare factors may join the trend, as `plain_factors()` says.
#' @return A list: the distinct `terms` to evaluate, named by their labels; the labels of the
#'   `response`, `inputs`, `trend` and `offsets`; the `trend_terms` object; the expanded `formula`;
#'   which inputs came only `from_dot`, and which are `bare`; the trend's terms that were
#'   `moved` there from the formula; and the `specials`, as from
#'   `split_specials()`.
#' @noRd
read_formulas <- function(formula, trend, data, unshrinks = FALSE) {
  if (length(formula) != 3L) abort("formula", "The formula needs a response, as in `y ~ x`.")
  if (!inherits(trend, "formula") || length(trend) != 2L) {
    reject("trend", "a one-sided formula, such as `~ 1` or `~ x`", trend)
  }
  refuse_specials(trend[[2L]])
  taken <- split_specials(formula, data)
  owned <- unlist(lapply(taken$specials, function(special) {
    c(special$groups, special$by, if (is.null(special$groups)) special$inputs)
  }))
  owned <- setdiff(unlist(lapply(taken$terms[owned], all.vars)), all.vars(taken$formula))
  main <- expand_formula(taken$formula, data[!names(data) %in% owned])
  bare <- used_variables(main)
  inputs <- c(bare, taken$terms[setdiff(names(taken$terms), names(bare))])
  if (attr(main, "intercept") == 0L) trend[[2L]] <- call("-", trend[[2L]], 1)
  if (length(inputs) == 0L) check_no_inputs(formula, trend, data)
  if ("." %in% all.vars(trend)) {
    others <- lapply(setdiff(names(data), all.vars(formula)), as.name)
    dot <- call("(", add_calls(if (length(inputs) > 0L) inputs else others))
    trend[[2L]] <- with_dot(trend[[2L]], dot)
  }
  moved <- if (unshrinks && length(taken$calls) > 0L) plain_factors(main, formula, trend, data)
  if (length(moved) > 0L) {
    trend[[2L]] <- add_calls(c(trend[[2L]], moved))
    bare <- used_variables(stats::terms(stats::as.formula(
      call("~", without_terms(main[[3L]], names(moved))), baseenv()
    )))
    inputs <- c(bare, taken$terms[setdiff(names(taken$terms), names(bare))])
  }
  mean <- expand_formula(trend, NULL)
  offsets <- c(offset_variables(main), offset_variables(mean))
  terms <- c(label_terms(list(formula[[2L]])), inputs, used_variables(mean), offsets)
  if (names(terms)[[1L]] %in% names(terms)[-1L]) {
    abort("formula", "The response `", names(terms)[[1L]], "` is also among the predictors.")
  }
  if ("(weights)" %in% names(terms)) {
    abort("column", "`(weights)` is the name that a model gives its weights. Rename that column.")
  }
  list(
    terms = terms[!duplicated(names(terms))], response = names(terms)[[1L]],
    inputs = as.character(names(inputs)), trend = names(used_variables(mean)),
    offsets = names(offsets), trend_terms = structure(mean, .Environment = baseenv()),
    formula = with_specials(as.call(as.list(stats::formula(main))), taken$calls),
    from_dot = setdiff(names(inputs), all.vars(formula)), bare = names(bare),
    moved = names(moved), specials = taken$specials
  )
}

#' The terms of a formula that have only factors of few levels
#'
#' Beside smooth terms or groups, their effects are not shrunk, as in lme4 and mgcv. That leaves out
#' a factor that comes from `.`, has missing values, or is in the trend already.
#' @param main The `terms` of the formula without its smooth terms and groups.
#' @return A list of calls, by label.
#' @noRd
plain_factors <- function(main, formula, trend, data) {
  variables <- used_variables(main)
  few <- vapply(variables, function(term) {
    named <- all(all.vars(term) %in% setdiff(all.vars(formula), all.vars(trend)))
    value <- if (named) term_value(term, data, environment(formula))
    (is_labels(value) || is.logical(value)) && !anyNA(value) &&
      length(unique(value)) %in% 2:most_treatments
  }, NA)
  others <- !names(term_variables(main)) %in% names(variables)[few]
  if (any(few)) term_calls(main)[which(colSums(attr(main, "factors") * others) == 0)]
}

# Only `y ~ 1` asks for no kernel, and on an sf table gstat's users mean kriging by it.
check_no_inputs <- function(formula, trend, data) {
  if ("." %in% all.vars(formula)) abort("formula", "`.` stands for no column of the data.")
  places <- names(Filter(function(column) inherits(column, "sfc"), data))
  if (length(places) > 0L && length(all.vars(trend)) == 0L) {
    inform(
      "formula", "This formula fits a constant, and does not use the locations. To krige, write `",
      deparse1(call("~", formula[[2L]], as.name(places[[1L]]))), "`."
    )
  }
}

with_specials <- function(formula, calls) {
  if (length(calls) > 0L) {
    rest <- stats::formula(stats::terms(eval(formula, baseenv()), simplify = TRUE))[[3L]]
    formula[[3L]] <- add_calls(c(if (!identical(rest, 1)) rest, calls))
  }
  formula
}

#' Evaluate terms to columns
#'
#' @param terms Named list of expressions.
#' @param variables Named list of columns, each with `n` rows.
#' @param env Environment in which other names are found.
#' @return A named list of columns.
#' @noRd
evaluate_terms <- function(terms, variables, n, env) {
  Map(function(term, label) {
    column <- if (is.name(term) && label %in% names(variables)) {
      variables[[label]]
    } else {
      if (is.call(term)) check_interval_ends(term, label, variables, env)
      evaluate_call(term, label, variables[intersect(all.vars(term), names(variables))], n, env)
    }
    if (NROW(column) != n) {
      abort(
        "data", "`", label, "` has ", format_count(NROW(column)), " values, but there are ",
        format_count(n), " rows."
      )
    }
    if (inherits(column, "Surv")) {
      return(read_censored(column, label))
    }
    bare_column(plain_column(column, label))
  }, terms, names(terms))
}

# poly() and others refuse missing values, and misread a single row. So if a term fails it is given
# only complete rows, and it is never given just one.
evaluate_call <- function(term, label, variables, n, env) {
  on_rows <- function(rows) {
    shown <- if (length(rows) == 1L) c(rows, rows) else rows
    column <- eval(term, lapply(variables, take_rows, shown), env)
    if (NROW(column) == length(shown)) take_rows(column, match(seq_len(n), shown)) else column
  }
  tryCatch(if (n == 1L) on_rows(1L) else eval(term, variables, env), error = function(error) {
    fail <- function(...) {
      abort("formula", "`", label, "` cannot be computed: ", conditionMessage(error), ".")
    }
    rows <- which(complete_rows(variables, n))
    if (length(rows) == n) fail()
    if (length(rows) == 0L) rep(NA, n) else tryCatch(on_rows(rows), error = fail)
  })
}

complete_rows <- function(columns, n) {
  complete <- rep(TRUE, n)
  for (column in columns) {
    if (anyNA(column)) complete <- complete & stats::complete.cases(column)
  }
  complete
}

#' Fix whatever a term learns from the training rows
#'
#' This extends `makepredictcall()` to nested calls, and to summaries such as `mean(x)`.
#' @noRd
freeze_term <- function(term, variables, n, env) {
  opaque <- c("function", "$", "@", "::", "~", "with", "{")
  if (!is.call(term) || !any(all.vars(term) %in% names(variables)) ||
    deparse1(term[[1L]]) %in% opaque) {
    return(term)
  }
  quietly <- function(rows) {
    tryCatch(suppressWarnings(eval(term, rows, env)), error = function(e) NULL)
  }
  variables <- variables[intersect(all.vars(term), names(variables))]
  value <- quietly(variables) %||%
    quietly(lapply(variables, take_rows, complete_rows(variables, n)))
  per_row <- NROW(value) %in% c(n, sum(complete_rows(variables, n)))
  if (!is.null(value) && !per_row && is.atomic(value)) {
    return(value)
  }
  for (i in setdiff(which(vapply(as.list(term), is.call, NA)), 1L)) {
    term[[i]] <- freeze_term(term[[i]], variables, n, env)
  }
  if (is.null(value)) term else with_decisions(term, value, variables, env)
}

# A call with whatever it decided from the rows at hand, such as the unit of a difference of times.
with_decisions <- function(term, value, variables, env) {
  if (inherits(value, "Surv")) term <- with_status_codes(term, variables, env)
  if (inherits(value, "difftime") && called(term) %in% c("-", "difftime")) {
    return(call("units<-", term, value = units(value)))
  }
  stats::makepredictcall(value, term)
}

#' Warn of terms such as `rank(x)`, whose value for a row depends on the other rows
#' @param terms Named list, with the response first.
#' @return Whether the response is such a term. That matters only when more responses are read.
#' @noRd
check_rowwise <- function(terms, columns, variables, env) {
  n <- NROW(columns[[1L]])
  some <- rev(spaced_rows(n, min(3L, n - 1L)))
  probes <- list(some, some[c(1L, 1L)])
  agrees <- function(rows, label) {
    alone <- evaluate_terms(terms[label], lapply(variables, take_rows, rows), length(rows), env)
    plain <- function(column) as.vector(if (is.factor(column)) column else unclass(column))
    alone <- plain(alone[[1L]])
    among <- plain(take_rows(columns[[label]], rows))
    # R prints "00:00:00" only if some time is not midnight. predict() matches either spelling.
    if (is.character(alone) && is.character(among)) alone <- respell_labels(alone, among)
    isTRUE(all.equal(alone, among, tolerance = 1e-6))
  }
  relative <- Filter(function(label) {
    found <- try(suppressWarnings(vapply(probes, agrees, NA, label)), silent = TRUE)
    !identical(unique(found), TRUE)
  }, names(Filter(is.call, terms[n > 1L])))
  for (label in setdiff(relative, names(terms)[[1L]])) {
    warn(
      "term", "`", label, "` depends on the other rows, so its values for new rows will ",
      "depend on which are predicted or added together. Compute it as a column first."
    )
  }
  names(terms)[[1L]] %in% relative
}
