# lmtest's defaults would take every test's degrees of freedom from `df.residual()`, and compare
# likelihoods that are not at their maxima.

#' @exportS3Method lmtest::coeftest
coeftest.sparse_gp <- function(x, vcov. = NULL, df = NULL, ...) {
  fit <- check_fit(x)
  df <- df %||% trend_df(fit)
  if (length(unique(df)) == 1L) df <- df[[1L]]
  lmtest::coeftest.default(fit, vcov., df, ...)
}

#' @exportS3Method lmtest::coefci
coefci.sparse_gp <- function(x, parm = NULL, level = 0.95, vcov. = NULL, df = NULL, ...) {
  fit <- check_fit(x)
  ends <- (1 + c(-1, 1) * check_probability(level)) / 2
  found <- lmtest::coefci.default(fit, NULL, level, vcov., Inf, ...)
  df <- df %||% trend_df(fit)[match(rownames(found), names(coef(fit)))]
  stretch <- stats::qt(ends[[2L]], replace(df, df <= 0, Inf)) / stats::qnorm(ends[[2L]])
  found <- rowMeans(found) + (found - rowMeans(found)) * stretch
  found[parm %||% TRUE, , drop = FALSE]
}

#' @exportS3Method lmtest::waldtest
waldtest.sparse_gp <- function(object, ..., vcov = NULL, test = NULL, name = NULL) {
  fits <- compared_fits(parent.frame(), object, ...)
  test <- wald_statistic(object, test, "test")
  found <- do.call(rbind, lapply(seq_along(fits)[-1L], function(k) {
    pair <- nest_fits(fits, c(k, k - 1L), "F")
    if (!is.null(pair[["why"]])) abort("unsupported", "There is no Wald test: ", pair$why, ".")
    larger <- fits[[pair$larger]]
    estimates <- joint_estimates(larger)
    if (!is.null(vcov)) {
      if (length(larger$sides) > 0L) check_only(vcov, NULL, "vcov")
      estimates <- trend_estimates(larger, given_covariance(vcov, larger))
    }
    data.frame(t(wald_test(pair$contrasts, estimates)), added = pair$larger == k)
  }))
  signed <- ifelse(found$added, found$NumDF, -found$NumDF)
  columns <- chisq_columns(found)
  if (test == "F") columns <- list("F" = found[["F"]], "Pr(>F)" = f_chance(found))
  first <- found$DenDF[[1L]] + max(signed[[1L]], 0)
  table <- c(
    list(Res.Df = c(first, found$DenDF + pmax(-signed, 0))),
    lapply(c(list(Df = signed), columns), function(column) c(NA, column))
  )
  structure(
    data.frame(table, row.names = as.character(seq_along(fits)), check.names = FALSE),
    heading = c("Wald test\n", model_lines(fits, name %||% describe_model)),
    class = c("anova", "data.frame")
  )
}

#' @exportS3Method lmtest::lrtest
lrtest.sparse_gp <- function(object, ..., name = NULL) {
  fits <- compared_fits(parent.frame(), object, ...)
  fits <- lapply(fits, function(fit) {
    gain <- greatest_log_lik(fit) - c(logLik(fit))
    if (is.na(gain)) abort("unsupported", "A likelihood cannot be maximised. Use `waldtest()`.")
    revise(fit, log_lik = fit$log_lik + gain)
  })
  do.call(lmtest::lrtest.default, c(fits, list(name = name %||% describe_model)))
}

compared_fits <- function(env, object, ...) {
  if (...length() == 0L) abort("argument", "Give a second fit, or the terms to take away.")
  fits <- list(check_fit(object))
  for (change in list(...)) {
    if (is.character(change)) change <- paste(". ~ . -", paste(change, collapse = " - "))
    if (is.character(change) || inherits(change, "formula")) {
      change <- eval(as.call(list(update, fits[[length(fits)]], change)), env)
    }
    fits <- c(fits, list(check_fit(change)))
    check_same_rows(fits[[1L]], fits[[length(fits)]])
  }
  fits
}
