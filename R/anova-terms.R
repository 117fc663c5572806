#' Test each term of a fit's trend, given the others that do not contain it
#' @param test String from `check_test()`.
#' @param whole The table that compares fits, for this one alone.
#' @return That table if there is no term to test.
#' @noRd
test_terms <- function(fit, test, whole) {
  blueprint <- fit$blueprint
  members <- trend_members(blueprint)
  assigned <- blueprint$trend_assign[blueprint$trend_kept]
  tested <- intersect(seq_along(members), assigned)
  if (length(tested) == 0L) {
    return(whole)
  }
  estimate <- coef(fit, complete = FALSE)
  assigned <- rep_len(assigned, length(estimate)) # a multinomial has each term for each class
  slopes <- covariance_slopes(fit, function(one) vcov(one, complete = FALSE))
  found <- vapply(tested, function(term) {
    contains <- vapply(members, function(other) all(members[[term]] %in% other), NA)
    own <- assigned == term
    wider <- assigned %in% which(contains) & !own
    contrasts <- diag(length(own))[own, , drop = FALSE]
    if (any(wider)) { # the term's coefficients, as they would be without those of the wider terms
      sds <- sqrt(diag(slopes$covariance)[wider])
      correlation <- slopes$covariance[wider, wider, drop = FALSE] / outer(sds, sds)
      contrasts[, wider] <- -t(solve(correlation, slopes$covariance[wider, own] / sds) / sds)
    }
    wald_test(contrasts, estimate, slopes)
  }, numeric(3L))
  count <- found[1L, ]
  table <- if ((likelihood_of(fit)$conjugate || likelihood_of(fit)$quasi) && test != "Chisq") {
    chance <- stats::pf(found[3L, ], count, found[2L, ], lower.tail = FALSE)
    list(NumDF = count, DenDF = found[2L, ], "F value" = found[3L, ], "Pr(>F)" = chance)
  } else {
    chance <- stats::pchisq(count * found[3L, ], count, lower.tail = FALSE)
    list(NumDF = count, Chisq = count * found[3L, ], "Pr(>Chisq)" = chance)
  }
  if (test == "none") table[[length(table)]] <- NULL
  table <- c(table, whole[whole_fit_columns])
  structure(
    data.frame(table, row.names = names(members)[tested], check.names = FALSE),
    heading = paste0(
      "Wald tests of the trend's terms (type II)",
      if (likelihood_of(fit)$zeros != "none") ", in the main part", "\n"
    ),
    class = c("gp_anova", "anova", "data.frame")
  )
}

whole_fit_columns <- c("Df", "logLik", "AIC", "LOO")

#' @export
print.gp_anova <- function(x, ...) {
  tests <- as.data.frame(x)[setdiff(names(x), whole_fit_columns)]
  if (ncol(tests) == 0L) tests <- as.data.frame(x)
  print(structure(tests, heading = attr(x, "heading"), class = c("anova", "data.frame")), ...)
  invisible(x)
}
