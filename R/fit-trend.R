# Without a kernel there is nothing to approximate or to search for. The engine's regression through
# no inducing points is weighted least squares, in time linear in the rows.

#' Learn and solve a model that has no kernel
#' @return As `follow_plan()`.
#' @noRd
solve_trend <- function(model, sides, control) {
  approx <- no_approx()
  model <- learning(model, intersect(all_learned(model)$spec$learn, "noise"))
  model <- place_approx(approx, model, control)
  control$pseudo_tol <- 1e-10
  prior <- model$spec$prior
  model$spec$prior <- "none"
  run <- list(model = model)
  if (length(sides$sides) > 0L) {
    if (learns_noise(model$spec)) run$model <- solve_least_squares(approx, model, control)$model
    run <- learn_jointly(run, model$rows, sides, new_plan(approx), control)
  } else if (!model$spec$likelihood$conjugate) {
    run <- optimise_model(model, control, "fit", control$tol %||% 1e-9)
  }
  solution <- if (learns_noise(run$model$spec) && control$max_iter > 0L) {
    run$model$spec$prior <- prior
    solve_least_squares(approx, run$model, control)
  } else {
    solve_approx(approx, run$model, control)
  }
  solution <- finish_solution(solution, sides$sides, control)
  c(solution, only_fields(run, c("outcome", "trace", "joint")))
}

# As in lm(), the noise variance is the unbiased estimate, but the log likelihood is the maximum.
solve_least_squares <- function(approx, model, control) {
  first <- solve_model(model, control)
  gram <- first$sums$gram
  w <- first$posterior$w
  misfit <- sum((outer(w, w) * gram * (2 - diag(length(w))))[lower.tri(gram, TRUE)])
  squares <- max(misfit, 0) * floored_noise(first$model$spec$likelihood)^2
  n <- model_size(model)
  restricted <- identical(model$spec$prior, "weak")
  rest <- if (restricted) max(n - length(w) + 1, 1) else n
  noise_sd <- max(sqrt(squares / rest), model$spec$parameters$lower)
  model <- set_values(model, noise_sd)
  if (restricted) model$spec$likelihood$interval_df <- rest
  solution <- solve_approx(approx, model, control)
  solution$log_lik <- solution$log_lik + (n * log(n / rest) - (n - rest)) / 2
  solution
}

#' @export
plan_approx.approx_none <- function(approx, model, control) {
  abort("argument", "This `approx` is from a fit with no kernel. Name another, or leave it out.")
}

#' @export
probe_approx.approx_none <- function(approx, fit) NULL
