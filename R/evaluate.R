#' Evaluate a model's negative objective
#'
#' @param control List from `at_work()`.
#' @param final Logical: whether a fit will be made from the result, rather than a trial.
#' @return A list as from `evaluate_rows()`. Under a family it also has `restart`, the marginals
#'   from which a similar model should start, and `latent()`, which gives a list from
#'   `new_latent()`.
#' @noRd
evaluate_likelihood <- function(likelihood, model, control, final) UseMethod("evaluate_likelihood")

#' @export
evaluate_likelihood.likelihood_normal <- function(likelihood, model, control, final) {
  evaluate_rows(model, control$threads, function(solve, ask) list(value = solve()))
}

evaluate_model <- function(model, control, final = FALSE) {
  evaluate_likelihood(model$spec$likelihood, model, control, final)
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
#'   under a family its `latent` and the marginals from which to `restart`.
#' @noRd
solve_model <- function(model, control, finer = 300, last = identity) {
  control$pseudo_tol <- control$pseudo_tol / finer
  evaluation <- evaluate_with_floor(model, control, final = TRUE)
  on.exit(evaluation$release())
  posteriors <- evaluation$posteriors()
  solution <- list(
    model = evaluation$model, log_lik = -evaluation$value, posterior = posteriors[[1L]],
    sums = evaluation$sums(), restart = evaluation$restart,
    latent = if (!is.null(evaluation$latent)) evaluation$latent(posteriors)
  )
  last(evaluation)
  solution
}
