# Leaving out one row is no test of inducing points that were chosen for its response. Such a fit is
# judged by folds, for each of which the points are chosen again.

needs_folds <- function(fit) {
  approx <- fit$approx
  rule <- if (is_string(approx[["inducing"]])) approx$inducing else ""
  # VFE's bound holds its points to the exact GP, and the entropy rule ignores the response.
  fitted <- rule %in% c("lasso", setdiff(greedy_rules, "entropy")) ||
    ("inducing" %in% fit$learned && !startsWith(approx$objective, "Bound"))
  fitted && holds_rows(fit) && likelihood_of(fit)$conjugate && length(fit$sides) == 0L &&
    fit$n >= 20L
}

#' As `leave_out_latent()`, but by ten folds where that would flatter the fit
#' @param enough Number: after how many rows to stop, and leave the others `NA`.
#' @noRd
held_out_latent <- function(fit, enough = 1000) {
  if (!needs_folds(fit)) {
    return(leave_out_latent(fit))
  }
  data <- training_data(fit)
  found <- list(mean = rep(NA_real_, fit$n), variance = rep(NA_real_, fit$n))
  folds <- split(seq_len(fit$n), with_seed(1L, sample.int(fit$n)) %% 10L)
  for (held in folds[seq_len(min(ceiling(10 * enough / fit$n), 10L))]) {
    # Without these rows the trend may be undetermined.
    own <- tryCatch(leangp_error_singular = function(error) NULL, {
      part <- with_seed(1L, quietly(refit_without(fit, data, held)))
      predict_encoded(part, take_data(data, held), "variance")
    })
    for (name in names(found)) found[[name]][held] <- own[[name]] %||% NA
  }
  with_row_values(fit, found, data, identity)
}

#' A fit to all but some `held` rows of its `data`. The search for points starts afresh.
#' @noRd
refit_without <- function(fit, data, held) {
  fit[c("data", "n")] <- list(take_data(data, -held), fit$n - length(held))
  fit$model <- placing(fit$model, merged = NULL)
  control <- at_work(gp_control(threads = fit$control$threads, progress = FALSE))
  approx <- fit$approx
  approx$lambda <- NULL
  model <- learning(observed_model(fit), character())
  start <- if ("inducing" %in% fit$learned) fit$initial_inducing
  model <- if (is.null(start)) {
    place_approx(approx, model, control)
  } else {
    optimise_model(learning(placing(model, inducing = start), fit$learned), control, "fold")$model
  }
  with_solution(fit, solve_approx(approx, model, control))
}
