#' Evaluate a model's negative objective
#'
#' @param control List from `at_work()`.
#' @param final Logical: whether a fit will be made from the result, rather than a trial.
#' @return A list as from `evaluate_rows()`. Under a family it also has `restart`, the marginals
#'   from which a similar model should start, and `latent()`, which gives a list from
#'   `new_latent()`.
#' @noRd
evaluate_model <- function(model, control, final = FALSE) {
  likelihood <- model$spec$likelihood
  if (!likelihood$conjugate && !has_normal_errors(likelihood)) model$spec$restricted <- FALSE
  if (!final && sums_once(model, control) && !is.null(kept_sums(model))) {
    return(evaluate_summed(model, control$threads))
  }
  if (likelihood$conjugate) {
    return(evaluate_rows(model, control$threads, function(solve, ask) list(value = solve())))
  }
  if (!is.null(model$rows$settled)) {
    return(evaluate_settled(model, control$threads))
  }
  if (control$holds_pseudo) {
    return(evaluate_held(model, control$threads))
  }
  evaluate_family(model, control, final)
}

evaluate_family <- function(model, control, final) {
  likelihood <- model$spec$likelihood
  evaluation <- if (is_direct(model)) {
    evaluate_direct(model, control, final)
  } else {
    evaluate_pseudo(model, control, final)
  }
  if (!final || has_normal_errors(likelihood) || likelihood$quasi || evaluation$vague == 0) {
    return(evaluation)
  }
  # The trend is a point estimate, as in glm(). If its estimate diverges, as under separation, the
  # curvature there would make absurd values likely. The trend then joins the variational
  # distribution, under a tighter prior.
  evaluation$release()
  model$spec[c("restricted", "trend_precision")] <- list(TRUE, firm_trend_precision(model))
  firm <- evaluate_pseudo(model, control, final)
  revise(firm, value = evaluation$value, posteriors = function() {
    lapply(firm$posteriors(), replace, "firm", TRUE)
  })
}

#' Evaluate a model, adding noise if it cannot be solved without
#' @return As `evaluate_model()`, with the `model` that worked.
#' @noRd
evaluate_with_floor <- function(model, control, final = FALSE) {
  scale <- model$spec$scales$noise
  repeat {
    evaluation <- tryCatch(evaluate_model(model, control, final), leangp_error_singular = identity)
    if (!inherits(evaluation, "condition")) {
      return(c(evaluation, list(model = model)))
    }
    floor <- max(3 * floored_noise(model$spec$likelihood), 1e-6 * scale)
    if (floor > scale || !model$spec$likelihood$conjugate) stop(evaluation)
    model$spec$likelihood$floor <- floor
  }
}

#' Solve a model for its posterior
#' @param finer Number: how many times more closely to settle pseudo-responses than in a trial.
#' @param last Function of the evaluation, which is called just before that is released.
#' @return A solution: a list of the `model` that worked, its `log_lik`, `posterior` and `sums`, and
#'   under a family its `latent`, the marginals from which to `restart`, its sides' part in the
#'   bound as their `divergence`, and with no kernel the `information` of all its parameters.
#' @noRd
solve_model <- function(model, control, finer = 300, last = identity) {
  control$pseudo_tol <- control$pseudo_tol / finer
  evaluation <- evaluate_with_floor(model, control, final = TRUE)
  on.exit(evaluation$release())
  posteriors <- evaluation$posteriors()
  solution <- list(
    model = evaluation$model, log_lik = -evaluation$value, posterior = posteriors[[1L]],
    sums = evaluation$sums(), restart = evaluation$restart,
    divergence = evaluation[["divergence"]] %||% 0, information = evaluation[["information"]],
    latent = if (!is.null(evaluation$latent)) evaluation$latent(posteriors)
  )
  last(evaluation)
  solution
}
