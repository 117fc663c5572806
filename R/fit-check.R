# A check is a function of the evidence about a fit. It returns a verdict, or `NULL` if it does not
# apply. The cheap ones, `fit_time_checks()`, run after every fit. `gp_check()` adds the rest.

#' Make a check's verdict
#' @param value Number: the figure behind it.
#' @param fails Logical. `NA`, from too few rows, is no failure.
#' @param ... Pieces of the advice, which are evaluated only on failure.
#' @param kind String or `NULL`: the kind of condition that a failure gives at fit time.
#' @param signal `warn` or `inform`.
#' @noRd
new_verdict <- function(value, fails, ..., kind = NULL, signal = warn) {
  fails <- isTRUE(fails)
  list(
    ok = !fails, value = as.double(value), advice = if (fails) paste0(...) else "",
    kind = if (fails) kind, signal = signal
  )
}

#' Gather the evidence about a fit. What is costly is computed when a check first asks for it.
#' @param learned Logical: whether the optimiser set any of the fit's parameters.
#' @param folds Logical: whether rows are to be left out by `held_out_latent()`.
#' @return An environment: the `fit`, its `likelihood`, its rows as `data`, and `learned`; `left`,
#'   from `left_out_sample()`; and those rows' `errors`, as standard normal values.
#' @noRd
new_evidence <- function(fit, learned = length(fit$learned) > 0L, folds = needs_folds(fit)) {
  likelihood <- likelihood_of(fit)
  force(folds)
  fit$data <- training_data(fit, sample = TRUE)
  evidence <- environment()
  evidence$data <- fit$data
  delayedAssign("left", left_out_sample(fit, folds))
  delayedAssign("errors", left_out_errors(likelihood, left))
  evidence
}

#' @param checks Named list of checks.
#' @return The verdicts of those that apply.
#' @noRd
run_checks <- function(checks, evidence) {
  Filter(Negate(is.null), lapply(checks, function(check) check(evidence)))
}

is_stacked <- function(evidence) !is.null(evidence$fit$blueprint$stacked)

format_share <- function(share) paste0(format(100 * share, digits = 2L), "%")

format_figure <- function(value) format(signif(value, 3L), big.mark = ",")

# A term as the user would type it.
term_code <- function(blueprint, label) deparse1(blueprint$written[[label]], backtick = TRUE)

# Without noise the errors are those of interpolation, which need not look like a normal sample.
has_noise <- function(evidence) {
  likelihood <- evidence$likelihood
  !likelihood$conjugate || noise_of(likelihood) > 1e-3 * evidence$fit$scales$noise
}
