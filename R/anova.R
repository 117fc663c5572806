#' Compare fits to the same rows
#'
#' `anova()` compares each fit with the one before it. `drop1()` fits again without each term of the
#' formula and of the trend in turn, and compares each with the whole model.
#'
#' `LOO` is the sum of the rows' log densities when each is predicted from the others, so higher is
#' better. It suits any two models, though it holds their hyperparameters fixed. `dLOO` is its
#' change, with the standard error `se` over the rows.
#'
#' A p-value is given only when the fits differ in nothing but their trends, and one trend contains
#' the other. It is Wald's test in the larger fit. A kernel's term vanishes on the boundary of its
#' parameters, where the usual tests do not hold: judge it by `dLOO` and `dAIC`.
#'
#' @param object,... Fits from [sparse_gp()], with the same response on the same rows.
#' @param scope Character: the terms to drop. The default is all.
#' @return A data frame of class `anova`, with `Df`, `logLik`, `AIC` and `LOO`, their changes
#'   `dlogLik`, `dAIC` and `dLOO`, `se`, and `Pr(>F)`.
#' @examples
#' fit <- sparse_gp(mpg ~ wt + hp, mtcars, trend = ~am)
#' anova(update(fit, trend = ~1), fit)
#' drop1(fit)
#' @importFrom stats anova
#' @export
anova.sparse_gp <- function(object, ...) {
  fits <- lapply(list(object, ...), check_fit)
  models <- vapply(fits, function(fit) {
    formula <- deparse1(fit$blueprint$formula %||% quote(y ~ x))
    trend <- paste("trend", deparse1(trend_formula(fit)))
    family <- conventions(likelihood_of(fit))$family
    toString(c(formula, trend, format(fit$model$spec$kernel$source), family$label))
  }, "")
  heading <- c(
    "Comparison of Gaussian process fits\n", paste0("Model ", seq_along(fits), ": ", models)
  )
  compare_fits(stats::setNames(fits, seq_along(fits)), seq_along(fits) - 1L, heading)
}

#' @rdname anova.sparse_gp
#' @importFrom stats drop1
#' @export
drop1.sparse_gp <- function(object, scope = NULL, ...) {
  check_dots_empty(...)
  fit <- check_fit(object)
  calls <- reduced_calls(fit)
  if (inherits(scope, "formula")) scope <- attr(stats::terms(scope), "term.labels")
  if (!is.null(scope)) {
    known <- match(scope, names(calls), nomatch = 0L)
    known[known == 0L] <- match(sprintf("(%s)", scope), names(calls), nomatch = 0L)[known == 0L]
    if (any(known == 0L)) {
      reject("scope", paste("among", enumerate(names(calls), most = 20L)), scope)
    }
    calls <- calls[known]
  }
  fits <- c(list("<none>" = fit), lapply(calls, eval, parent.frame()))
  compare_fits(fits, c(0L, rep(1L, length(calls))), "Single term deletions\n")
}

trend_formula <- function(fit) as.call(as.list(fit$blueprint$trend_terms))

#' A fit's call without each of its terms, and with its own rows
#' @noRd
reduced_calls <- function(fit) {
  formula <- formula(fit)
  whole <- fit$call
  whole$subset <- sort(training_data(fit)$rows)
  reduced <- function(rhs, trend) {
    formula[[3L]] <- rhs
    call <- whole
    call$formula <- formula
    call$trend <- stats::as.formula(call("~", trend), environment(formula))
    call
  }
  terms <- stats::terms(formula)
  parts <- lapply(unname(used_variables(terms)), function(term) {
    if (called(term) %in% c("|", "||")) call("(", term) else term
  })
  kernels <- lapply(seq_along(parts)[length(parts) > 1L], function(k) {
    reduced(add_calls(c(parts[-k], offset_variables(terms))), trend_formula(fit)[[2L]])
  })
  names(kernels) <- names(label_terms(parts))[length(parts) > 1L]
  trend <- fit$blueprint$trend_terms
  labels <- if (length(attr(trend, "factors")) > 0L) stats::drop.scope(trend)
  trends <- sapply(labels, simplify = FALSE, function(label) {
    members <- term_variables(trend)[attr(trend, "factors")[, label] > 0]
    term <- Reduce(function(left, right) call(":", left, right), members)
    reduced(formula[[3L]], call("-", trend[[2L]], term))
  })
  names(trends) <- ifelse(labels %in% names(kernels), paste(labels, "(trend)"), labels)
  c(kernels, trends)
}

#' @param against Integer: the fit that each is compared with, or 0.
#' @noRd
compare_fits <- function(fits, against, heading) {
  for (fit in fits[-1L]) check_same_rows(fits[[1L]], fit)
  against[against == 0L] <- NA
  densities <- vapply(fits, left_out_densities, numeric(fits[[1L]]$n))
  densities <- densities[stats::complete.cases(densities), , drop = FALSE]
  changes <- densities - densities[, against, drop = FALSE]
  table <- data.frame(
    Df = vapply(fits, `[[`, 0, "df"), logLik = vapply(fits, `[[`, 0, "log_lik"),
    AIC = vapply(fits, stats::AIC, 0), LOO = colSums(densities), row.names = names(fits)
  )
  table[c("dlogLik", "dAIC", "dLOO")] <- table[-1L] - table[against, -1L]
  table$se <- apply(changes, 2L, stats::sd) * sqrt(nrow(changes))
  table[["Pr(>F)"]] <- vapply(seq_along(fits), function(k) {
    if (is.na(against[[k]])) NA_real_ else trend_test(fits[[k]], fits[[against[[k]]]])
  }, 0)
  structure(table, heading = heading, class = c("anova", "data.frame"))
}

check_same_rows <- function(first, second) {
  seen <- function(fit) {
    data <- training_data(fit)
    list(as.double(data$rows), data$y, fit$model$placement$subset)
  }
  if (!isTRUE(all.equal(seen(first), seen(second), tolerance = 1e-12))) {
    abort(
      "data", "The fits have different rows or responses, so their likelihoods cannot be ",
      "compared. If missing values differ, give all the same `subset`."
    )
  }
  if (likelihood_of(first)$discrete != likelihood_of(second)$discrete) {
    abort("data", "One fit gives probabilities and another densities. Use `compare_approx()`.")
  }
}

left_out_densities <- function(fit) {
  times <- if (likelihood_of(fit)$counts_rows) training_data(fit)$weights
  (times %||% 1) * left_out_density(fit, leave_out_latent(fit))
}

#' The p-value of the part of one fit's trend that the other lacks, or `NA` if they differ otherwise
#' @noRd
trend_test <- function(first, second) {
  rest_of <- function(fit) {
    list(
      fit$blueprint$inputs, fit$blueprint$specials, format(fit$model$spec$kernel$source),
      likelihood_of(fit)[c("name", "link")], training_data(fit)[c("offset", "weights")]
    )
  }
  if (!isTRUE(all.equal(rest_of(first), rest_of(second))) || likelihood_of(first)$latents > 1L) {
    return(NA_real_)
  }
  fits <- list(first, second)[order(c(ncol(first$data$h), ncol(second$data$h)))]
  columns <- lapply(fits, function(fit) trend_columns(fit$trend, training_data(fit)$h))
  # Both have orthonormal columns, so the singular values are cosines.
  overlap <- crossprod(columns[[1L]], columns[[2L]]) / nrow(columns[[1L]])
  extra <- diff(dim(overlap))
  if (extra == 0L || abs(sum(overlap^2) - nrow(overlap)) > 1e-6) {
    return(NA_real_)
  }
  lacking <- eigen(crossprod(overlap), symmetric = TRUE)$vectors[, nrow(overlap) + seq_len(extra)]
  larger <- fits[[2L]]
  estimate <- crossprod(lacking, larger$trend$removed + trend_weights(larger))
  covariance <- tcrossprod(crossprod(lacking, trend_root(larger)))
  statistic <- sum(estimate * solve(covariance, estimate)) / extra
  stats::pf(statistic, extra, interval_df(larger), lower.tail = FALSE)
}
