#' Check a fit
#'
#' Checks whether the model suits the data, and suggests a remedy for each check that fails.
#' [summary()][summary.sparse_gp] prints the same advice, and `plot()` of the result draws the
#' leave-one-out errors on one page.
#'
#' Checks that do not apply to a fit are left out. A check of the leave-one-out errors fails only if
#' the fault is both large enough to matter and unlikely to be due to chance, so small data sets
#' rarely fail one.
#'
#' | `check` | `value` | Fails when |
#' |---|---|---|
#' | `signal` | Noise variance / variance around the trend | The kernel explains almost nothing |
#' | `interpolation` | Noise sd / sd around the trend | An estimated noise sd is nearly zero |
#' | `weights` | Mean weight | It is far from 1, unless the weights look like frequencies |
#' | `overdispersion` | Observed variance / Poisson or binomial variance | It is over 1.5 |
#' | `overlap` | Number of variables in both kernel and trend | There are any |
#' | `geometry` | 1 if an sf table's geometry is unused | It is unused |
#' | `identified` | Number of parts that the data do not determine | There are any |
#' | `convergence` | Evaluations of the objective | The optimiser did not converge |
#' | `bounds` | Number of parameters stopped by a bound | There are any |
#' | `approximation` | Predictive variance / that of an exact GP | It is over 1.1 |
#' | `coverage` | Share of rows within their 95% intervals | It is under 0.9 or over 0.99 |
#' | `zeros` | Share of rows that are zero, less the share expected | It is over 0.05 |
#' | `counts` | Share of lower 95% limits below zero | A normal model fits counts poorly |
#' | `positive` | The same, for other responses that are never negative | It is over 0.1 |
#' | `skew` | Skewness of the errors | Its absolute value is over 0.5 |
#' | `constant_noise` | Largest ratio of error sizes along one predictor | It is over 2 |
#' | `outliers` | Largest error, in sds of the other errors | It is over 5 |
#'
#' @section Warnings while fitting:
#' [sparse_gp()] runs the first seven checks itself, and warns of the failures that make its results
#' wrong. The `signal` check gives a warning of [kind][leangp-conditions] `all_noise` or `constant`,
#' `interpolation` gives `noise_collapsed`, and `identified` gives `unidentified`. The other
#' warnings are named after their checks. The `weights` check warns only if the family treats
#' weights as frequencies, and `overlap` only if the variable is a factor or has two values. The
#' `overdispersion` check warns only if its value is over 2. An unused geometry gives a message.
#' There is also a message if the response is never negative but most prediction intervals reach
#' below zero.
#'
#' @section How the figures are found:
#' The errors are those of [leave-one-out predictions][loo_predict], transformed to a standard
#' normal scale. A row with a frequency weight counts that many times. A large fit is judged by a
#' sample of about 1,000 rows, and a fit to shards (data split across files) by the 200 rows that it
#' keeps, so a rare outlier may be missed. Errors are not checked for a categorical response.
#'
#' The `identified` check looks for a trend that needed a prior, as under separation; a zero part or
#' a dispersion whose coefficients have run to a limit; and a random intercept with one row for each
#' level, where that cannot be told from the noise.
#'
#' A kernel can hide overdispersion by acting as a random effect for each observation, so the check
#' includes the variance absorbed in this way. The `bounds` check ignores a bound that only marks a
#' simpler model, as when the length-scale of an irrelevant predictor grows without limit.
#'
#' The `approximation` check uses up to 100 rows. At each, it compares the fit's predictive variance
#' with that of an exact GP on the 300 nearest other rows. With too few inducing points, the
#' estimated noise can absorb the approximation's error. So for such fits the comparison is repeated
#' with hyperparameters re-estimated from nearest neighbours.
#'
#' @param fit A fit from [sparse_gp()].
#' @return A data frame of class `gp_check`, with a row for each check: its name in `check`, a
#'   logical `ok`, the figure behind it in `value`, and `advice`, which is `""` if the fit passes.
#' @seealso [plot()][plot.sparse_gp] to see the errors, and [gp_scores()] to compare fits.
#' @examples
#' gp_check(sparse_gp(Ozone ~ Temp + Wind, airquality))
#' plot(gp_check(sparse_gp(Ozone ~ Temp + Wind, airquality, family = Gamma("log"))))
#' @export
gp_check <- function(fit) {
  fit <- if (inherits(fit, "sparse_gp_responses")) long_fit(fit) else open_fit(fit)
  check_evidence(new_evidence(fit))
}

check_evidence <- function(evidence) {
  verdicts <- run_checks(all_checks(), evidence)
  field <- function(name, type) vapply(verdicts, `[[`, type, name, USE.NAMES = FALSE)
  table <- data.frame(
    check = as.character(names(verdicts)), ok = field("ok", NA), value = field("value", 0),
    advice = field("advice", "")
  )
  errors <- if (!is.null(evidence$errors)) {
    expected <- expected_response(evidence$likelihood, evidence$left$latent)$mean
    data.frame(fit = unname(expected), z = unname(evidence$errors))
  }
  structure(table, class = c("gp_check", "data.frame"), errors = errors)
}

all_checks <- function() {
  c(fit_time_checks(), list(
    convergence = judge_convergence, bounds = judge_bounds, approximation = judge_approximation,
    coverage = judge_coverage, zeros = judge_zeros, counts = judge_counts,
    positive = judge_positive, skew = judge_skew, constant_noise = judge_constant_noise,
    outliers = judge_outliers
  ))
}

#' @export
print.gp_check <- function(x, digits = 3L, ...) {
  if (!all(c("check", "ok", "value", "advice") %in% names(x))) {
    return(NextMethod())
  }
  table <- as.data.frame(x)[names(x) != "advice"]
  table$value <- vapply(table$value, format, "", digits = digits)
  print(table, row.names = FALSE)
  print_advice(x)
  invisible(x)
}

print_advice <- function(checks) {
  for (row in which(checks$ok %in% FALSE)) {
    text <- paste0("Check `", checks$check[[row]], "` fails. ", checks$advice[[row]])
    writeLines(c("", strwrap(text, exdent = 2L)))
  }
}
