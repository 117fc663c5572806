#' Wald's test of each term of a fit's trend
#' @param estimates List from `trend_estimates()`.
#' @param type Integer: 2 allows for the other terms that do not contain it, and 3 for all others.
#' @return A data frame of `NumDF`, `DenDF` and `F`, with a row for each term, which under type 3
#'   may be the intercept.
#' @noRd
term_tests <- function(fit, estimates, type = 2L) {
  members <- trend_members(fit$blueprint)
  assigned <- fit$blueprint$trend_assign[fit$blueprint$trend_kept] %||% 0L
  intercept <- if (type == 3L && !has_classes(likelihood_of(fit))) 0L
  tested <- intersect(c(intercept, seq_along(members)), assigned)
  assigned <- rep_len(assigned, length(estimates$estimate)) # a multinomial repeats each term
  covariance <- estimates$covariance
  found <- vapply(tested, function(term) {
    contains <- vapply(members, function(other) type == 2L && all(members[[term]] %in% other), NA)
    own <- assigned == term
    wider <- assigned %in% which(contains) & !own
    contrasts <- diag(length(own))[own, , drop = FALSE]
    if (any(wider)) { # the term's coefficients, as they would be without those of the wider terms
      sds <- sqrt(diag(covariance)[wider])
      correlation <- covariance[wider, wider, drop = FALSE] / outer(sds, sds)
      across <- covariance[wider, own, drop = FALSE]
      contrasts[, wider] <- -t(solve(correlation, across / sds) / sds)
    }
    wald_test(contrasts, estimates)
  }, c(NumDF = 0, DenDF = 0, "F" = 0))
  data.frame(t(found), row.names = c("(Intercept)", names(members))[tested + 1L])
}

#' Those tests as `anova()` gives them
#' @param test String from `check_test()`.
#' @param whole The table that compares fits, for this one alone.
#' @return That table if there is no term to test.
#' @noRd
test_terms <- function(fit, test, whole) {
  found <- if (length(trend_members(fit$blueprint)) > 0L) term_tests(fit, trend_estimates(fit))
  if (NROW(found) == 0L) {
    return(whole)
  }
  table <- if (has_f_tests(fit) && test != "Chisq") {
    c(found[1:2], list("F value" = found[["F"]], "Pr(>F)" = f_chance(found)))
  } else {
    c(found[1L], chisq_columns(found))
  }
  if (test == "none") table[[length(table)]] <- NULL
  table <- c(table, whole[whole_fit_columns])
  structure(
    data.frame(table, row.names = rownames(found), check.names = FALSE),
    heading = paste0(
      "Wald tests of the trend's terms (type II)",
      if (likelihood_of(fit)$zeros != "none") ", in the main part", "\n"
    ),
    class = c("gp_anova", "anova", "data.frame")
  )
}

f_chance <- function(tests) stats::pf(tests[["F"]], tests$NumDF, tests$DenDF, lower.tail = FALSE)

chisq_columns <- function(tests) {
  statistic <- tests$NumDF * tests[["F"]]
  list(Chisq = statistic, "Pr(>Chisq)" = stats::pchisq(statistic, tests$NumDF, lower.tail = FALSE))
}

whole_fit_columns <- c("Df", "logLik", "AIC", "LOO")

#' @export
print.gp_anova <- function(x, ...) {
  tests <- as.data.frame(x)[setdiff(names(x), whole_fit_columns)]
  if (ncol(tests) == 0L) tests <- as.data.frame(x)
  print(structure(tests, heading = attr(x, "heading"), class = c("anova", "data.frame")), ...)
  invisible(x)
}
