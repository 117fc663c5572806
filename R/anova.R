#' Compare fits to the same rows
#'
#' `anova()` compares each fit with the one before it. `drop1()` refits the model without each term
#' of the formula and of the trend in turn, and compares each reduced fit with the full one.
#'
#' Given one fit whose trend has terms, `anova()` instead tests each of those terms by Wald's test,
#' allowing for all other terms that do not contain it (type II). The test is an F test for a normal
#' response, with Satterthwaite's degrees of freedom if there are random effects. For other
#' responses it is a chi-squared test.
#'
#' `LOO` is the leave-one-out log score: the sum of each observation's log density when it is
#' predicted from the others. Higher is better. It can compare any two models, though their
#' hyperparameters are not estimated again for each row left out. Where [gp_scores()] uses folds,
#' so does `LOO`. `dLOO` is the change in `LOO`, and
#' `se` is the standard error of that change over the rows.
#'
#' A p-value is given only when the fits differ in nothing but their trends, and one trend contains
#' the other. Otherwise the table's heading says why there is none. The linear terms of a family's
#' `zero` and of `dispersion` count as trends, and are tested together with the main trend. A term
#' of a multinomial is tested in all classes at once. A hurdle with no `zero` formula has the same
#' terms in both parts, so `drop1()` drops a term from both.
#'
#' Removing a term of the kernel puts its parameters on the boundary of their range, where the usual
#' tests do not hold. Judge such a term by `dLOO` and `dAIC`.
#'
#' The likelihood ratio test compares maximised likelihoods, as in lme4. For that test, the
#' hyperparameters of a fit made by REML or under the weak prior are estimated again by maximum
#' likelihood. `logLik`, `AIC` and their changes then show those maxima, and so differ from
#' [logLik()] and [AIC()]. `LOO` is always that of the fit as it was given.
#'
#' @param object,... Fits from [sparse_gp()], with the same response on the same rows.
#' @param scope Character or formula: the terms to drop. The default is all.
#' @param test String: `"F"` for Wald's test in the larger fit, `"Chisq"` or `"LRT"` for the
#'   likelihood ratio test, or `"none"`. The likelihood ratio test needs both fits to use the same
#'   approximation, and is only as accurate as that approximation.
#' @param k Number: the penalty for each degree of freedom in `AIC`.
#' @param trace Logical: whether to name each term as it is dropped.
#' @param scale,dispersion,all.cols As for [lm()] and [glm()]. Only the defaults can be used.
#' @return A data frame of class `anova`, with `Df`, `logLik`, `AIC` and `LOO`, their changes
#'   `dlogLik`, `dAIC` and `dLOO`, `se`, and `Pr(>F)` or `Pr(>Chi)`. For a single fit, the table has
#'   a row for each term, with `NumDF`, any `DenDF`, the statistic and its p-value. The whole fit's
#'   `Df`, `logLik`, `AIC` and `LOO` follow in each row, and are not printed.
#' @examples
#' fit <- sparse_gp(mpg ~ wt + hp, mtcars, trend = ~am)
#' anova(update(fit, trend = ~1), fit)
#' drop1(fit)
#' @importFrom stats anova
#' @export
anova.sparse_gp <- function(object, ..., test = "F", scale = 0, dispersion = NULL) {
  check_only(scale, 0, "scale")
  check_only(dispersion, NULL, "dispersion")
  test <- check_test(test)
  fits <- list(object, ...)
  do.call(check_dots_empty, fits[nzchar(names(fits)) & !vapply(fits, is.list, NA)])
  fits <- lapply(fits, check_fit)
  heading <- c("Comparison of Gaussian process fits\n", model_lines(fits, describe_model))
  table <- compare_fits(stats::setNames(fits, seq_along(fits)), seq_along(fits) - 1L, heading, test)
  if (length(fits) == 1L) test_terms(fits[[1L]], test, table) else table
}

#' @rdname anova.sparse_gp
#' @importFrom stats drop1
#' @export
drop1.sparse_gp <- function(object, scope = NULL, ..., test = "F", k = 2, trace = FALSE, scale = 0,
                            all.cols = TRUE) {
  check_dots_empty(...)
  check_only(scale, 0, "scale")
  check_only(all.cols, TRUE, "all.cols")
  test <- check_test(test)
  k <- check_number(k, 0)
  fit <- check_fit(object)
  if (is_side(fit)) abort("unsupported", "Fit the whole model without a term, and use `anova()`.")
  calls <- reduced_calls(fit)
  if (inherits(scope, "formula")) {
    every <- call("~", add_calls(lapply(calls, attr, "dropped")))
    scope <- labels(stats::terms(stats::update.formula(every, scope)))
  }
  if (!is.null(scope)) {
    known <- match(scope, names(calls), nomatch = 0L)
    known[known == 0L] <- match(sprintf("(%s)", scope), names(calls), nomatch = 0L)[known == 0L]
    if (any(known == 0L)) {
      reject("scope", paste("among", enumerate(names(calls), most = 20L)), scope)
    }
    calls <- calls[known]
  }
  env <- parent.frame()
  fits <- c(list("<none>" = fit), Map(function(call, label) {
    if (isTRUE(trace > 0)) inform("progress", "Fitting without ", label, ".")
    eval(`attr<-`(call, "dropped", NULL), env)
  }, calls, names(calls)))
  compare_fits(fits, c(0L, rep(1L, length(calls))), "Single term deletions\n", test, k)
}

#' @return `"F"`, `"Chisq"` or `"none"`.
#' @noRd
check_test <- function(test) {
  if (is.null(test) || isFALSE(test)) test <- "none"
  test <- check_choice(test, c("F", "Chisq", "LRT", "none"))
  if (test == "LRT") "Chisq" else test
}

model_lines <- function(fits, name) paste0("Model ", seq_along(fits), ": ", vapply(fits, name, ""))

describe_model <- function(fit) {
  trends <- c(list(trend = trend_formula(fit)), lapply(side_fits(fit), side_formula))
  toString(c(
    deparse1(fit$blueprint$formula %||% quote(y ~ x)),
    paste(names(trends), vapply(trends, deparse1, "")), format(fit$model$spec$kernel$source),
    conventions(likelihood_of(fit))$family$label
  ))
}

#' A fit's call without each of its terms, and with its own rows
#' @return A list of calls, named by label. Each has the term as its attribute `dropped`.
#' @noRd
reduced_calls <- function(fit) {
  formula <- formula(fit)
  moved <- fit$blueprint[["moved"]]
  if (length(moved) > 0L) formula[[3L]] <- without_terms(formula[[3L]], moved)
  whole <- fit$call
  whole$offset <- NULL # it is in the formula
  fitted <- fitted_batches(fit)
  whole$subset <- fitted$subset
  likelihood <- likelihood_of(fit) # which `family = "auto"` must not choose again
  whole$family <- if (!is_normal(likelihood)) likelihood[["asked"]] %||% whole$family
  chosen <- fit$model$placement$subset
  if (!is.null(chosen)) whole$approx <- approx_subset(rows = whole$subset[chosen])
  reduced <- function(rhs, trend, dropped) {
    formula[[3L]] <- rhs
    call <- whole
    call$formula <- formula
    call$trend <- stats::as.formula(call("~", trend), environment(formula))
    structure(with_batches(call, fit, fitted$batches), dropped = dropped)
  }
  terms <- stats::terms(formula)
  parts <- lapply(unname(used_variables(terms)), function(term) {
    if (called(term) %in% c("|", "||")) call("(", term) else term
  })
  kernels <- lapply(seq_along(parts)[length(parts) > 1L], function(k) {
    rest <- add_calls(c(parts[-k], offset_variables(terms)))
    call <- reduced(rest, trend_formula(fit)[[2L]], parts[[k]])
    if (all(vapply(parts[-k], is_special, NA))) call$kernel <- NULL # it was for the bare inputs
    call
  })
  names(kernels) <- names(label_terms(parts))[length(parts) > 1L]
  trend <- fit$blueprint$trend_terms
  labels <- if (length(attr(trend, "factors")) > 0L) stats::drop.scope(trend)
  labels <- setdiff(labels, intersect(moved, names(kernels))) # the formula would bring it back
  trends <- sapply(labels, simplify = FALSE, function(label) {
    term <- cross_calls(term_variables(trend)[trend_members(fit$blueprint)[[label]]])
    reduced(formula[[3L]], call("-", trend[[2L]], term), term)
  })
  names(trends) <- ifelse(labels %in% names(kernels), paste(labels, "(trend)"), labels)
  c(kernels, trends)
}

#' The `subset` of its first table that a fit has, and its `batches` with only the rows that it has
#' @noRd
fitted_batches <- function(fit) {
  data <- training_data(fit)
  sizes <- vapply(fit[["batches"]], function(batch) nrow(batch$table), 0L)
  before <- data$n_given - rev(cumsum(rev(sizes)))
  batches <- Map(function(batch, before, size) {
    kept <- (before + seq_len(size)) %in% data$rows
    if (all(kept)) batch else revise(batch, weights = (batch$weights %||% 1) * kept)
  }, fit[["batches"]], before, sizes)
  list(subset = data$rows[data$rows <= data$n_given - sum(sizes)], batches = batches)
}

#' @param against Integer: the fit that each is compared with, or 0.
#' @param test String from `check_test()`.
#' @param penalty Number: what each degree of freedom adds to the AIC.
#' @noRd
compare_fits <- function(fits, against, heading, test, penalty = 2) {
  for (fit in fits[-1L]) check_same_rows(fits[[1L]], fit)
  against[against == 0L] <- NA
  densities <- vapply(fits, left_out_densities, numeric(fits[[1L]]$n))
  known <- stats::complete.cases(densities)
  densities <- densities[known, , drop = FALSE]
  copies <- vapply(fits, training_copies, numeric(length(known)))[known, , drop = FALSE]
  changes <- densities - densities[, against, drop = FALSE]
  tests <- test_fits(fits, against, test)
  df <- vapply(fits, `[[`, 0, "df")
  table <- data.frame(
    Df = df, logLik = tests$log_lik, AIC = penalty * df - 2 * tests$log_lik,
    LOO = colSums(copies * densities), row.names = names(fits)
  )
  table[c("dlogLik", "dAIC", "dLOO")] <- table[-1L] - table[against, -1L]
  total <- colSums(copies)
  centred <- changes - rep(colSums(copies * changes) / total, each = nrow(changes))
  table$se <- sqrt(colSums(copies * centred^2) * total / pmax(total - 1, 1))
  if (test != "none") table[[if (test == "F") "Pr(>F)" else "Pr(>Chi)"]] <- tests$chance
  structure(table, heading = c(heading, tests$notes), class = c("anova", "data.frame"))
}

check_same_rows <- function(first, second) {
  seen <- function(fit) {
    data <- training_data(fit)
    list(as.double(data$rows), unmarked(data$y), fit$model$placement$subset)
  }
  if (!isTRUE(all.equal(seen(first), seen(second), tolerance = 1e-12))) {
    abort(
      "data", "The fits have different rows or responses, so their likelihoods cannot be ",
      "compared. If missing values differ, give all the same `subset`."
    )
  }
  measure <- function(fit) {
    likelihood <- likelihood_of(fit)
    y <- training_data(fit)$y
    limits <- limits_of(if (is_censored(fit$blueprint)) y else unmarked(y))
    likelihood$discrete | (has_atom(likelihood) & y == 0) | limits$lower < limits$upper
  }
  if (any(measure(first) != measure(second))) {
    abort(
      "data", "One fit gives probabilities and another densities, so their likelihoods cannot be ",
      "compared. Use `compare_approx()`."
    )
  }
}

left_out_densities <- function(fit) left_out_density(fit, held_out_latent(fit, Inf))
