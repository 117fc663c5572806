# The check that the approximation, rather than the data, does not limit a fit.

judge_approximation <- function(evidence) {
  fit <- evidence$fit
  ratio <- variance_ratio(modelled_fit(fit))
  remedy <- if (chose_approx(fit)) "Raise `effort` in `approx_auto()`." else fit$approx$remedy
  if (!is.na(ratio)) {
    new_verdict(
      ratio, ratio > 1.1,
      "The approximation, not the data, limits this fit: its predictive variance is ",
      format_figure(ratio), " times what the nearest rows allow. ", remedy
    )
  }
}

#' How much wider the fit's predictions are than a rich local GP's
#'
#' The local GP knows less than the exact GP, so the ratio understates what is lost.
#'
#' @return A number: the geometric mean ratio of predictive variances, with noise.
#' @noRd
variance_ratio <- function(fit) {
  # Rows outside a subset have no pseudo-responses.
  if (!holds_rows(fit) || (!is.null(fit$latent) && !is.null(fit$model$placement$subset))) {
    return(NA_real_)
  }
  own <- if (fit$n >= 3L) probe_approx(fit$approx, fit)
  if (is.null(own)) {
    return(1)
  }
  model <- training_model(revise(fit, model = placing(fit$model, subset = NULL)))
  ratio <- function(other) {
    local <- unless_singular(local_leave_out(other, own$rows, 300L, threads_of(fit))$variance, NA)
    total <- own$variance + row_noise(model, own$rows)
    exp(mean(log(total / (local + row_noise(other, own$rows)))))
  }
  absorbs <- is_low_rank(model$placement) && learns_noise(model$spec)
  max(ratio(model), if (absorbs && fit$n >= 100L) ratio(learned_locally(model, fit)))
}

# The model with its hyperparameters learned again by Vecchia's approximation, without inducing
# points.
learned_locally <- function(model, fit) {
  control <- at_work(gp_control(threads = fit$control$threads, max_iter = 20L))
  approx <- approx_vecchia()
  local <- learning(model_sample(model, spaced_rows(row_count(model), 20000L)), fit$learned)
  local <- with_seed(1L, {
    local <- place_approx(approx, placing(local, inducing = inputs_at(local, 0L)), control)
    if (row_count(local) > 2000L) sample_model(approx, local, 2000L) else local
  })
  run <- optimise_model(local, control, "summary", 1e-3)
  set_values(model, run$model$spec$parameters$value)
}
