# The generics' defaults: all rows, seen through any inducing points, with a diagonal residual.

#' @export
bind_approx.gp_approx <- function(approx, frame) {
  if (!is_string(approx[["inducing"]] %||% "")) {
    approx$bound$points <- encode_locations(frame$blueprint, approx$inducing, "inducing")
  }
  approx
}

#' @export
family_approx.gp_approx <- function(approx, family) approx

#' @export
check_cost.gp_approx <- function(approx, model, control) {
  m <- inducing_count(approx, nrow(model$x))
  what <- paste("A fit with", format_count(m), "inducing points")
  check_memory(12 * m^2, what, "a smaller `m`, or `approx_vecchia()`", control)
}

#' @export
place_points.gp_approx <- function(approx, model, control) {
  model[c("residual", "scheme")] <- approx[c("residual", "scheme")]
  m <- inducing_count(approx, nrow(model$x))
  if (m > 0L) {
    model$inducing <- approx$bound$points %||% choose_inducing(model, approx$inducing, m, control)
  }
  model
}

#' @export
place_residual.gp_approx <- function(approx, model, control) model

place_approx <- function(approx, model, control) {
  model <- place_points(approx, model, control)
  place_residual(approx, model, control)
}

#' @export
sample_model.gp_approx <- function(approx, model, size) {
  model_sample(model, sort(random_rows(nrow(model$x), size)))
}

#' @export
start_approx.gp_approx <- function(approx, model, control) {
  if (approx$merges) model <- merge_repeats(model)
  check_cost(approx, model, control)
  model <- place_approx(approx, pilot_model(model, control), control)
  list(approx = approx, model = model)
}

#' @export
fit_approx.gp_approx <- function(approx, model, control) {
  run <- learn_approx(approx, model, control)
  solve_run(approx, allow_for_learning(run, observed_count(run$model), control), control)
}

#' @return A run, with its `initial_inducing` points.
#' @noRd
learn_approx <- function(approx, model, control) {
  model <- start_approx(approx, model, control)$model
  if (any(unguided(model)) && !is_dense(model)) {
    n <- nrow(model$x)
    sample <- if (n > 5000L) sample_model(approx, model, 5000L) else model_sample(model, TRUE)
    sample <- learning(sample, setdiff(model$learn, "inducing"))
    model <- with_parameters(model, adapt_start(sample, control, n))
  }
  run <- learn_model(approx, model, control)
  # On few rows, the pilot was already the exact GP's own search.
  if (nrow(model$inducing) == 0L && is_dense(model) && is.null(model$subset)) {
    run <- continue_run(list(trace = model$pilot_trace), run)
  }
  m <- nrow(model$inducing)
  # Blocks, neighbours and a subset's rows stay, so that the objectives can be compared.
  run <- with_restarts(run, control, function(run, stage) {
    if ("inducing" %in% model$learn && is_string(approx[["inducing"]]) && m > 0L) {
      model$inducing <- choose_inducing(model, "random", m, control)
    }
    learn_model(approx, perturbed_model(model), control, stage)
  })
  c(run, list(initial_inducing = model$inducing))
}

#' @export
predict_approx.gp_approx <- function(approx, fit, x, h, want, anchor = x, ...) {
  check_dots_empty(...)
  model <- global_model(fit)
  mean <- kernel_sum(model$kernel, x, model$inducing, fit$posterior$inducing_weights, fit$control)
  complete_prediction(mean, fit, model, x, h, NULL, want)
}

kernel_sum <- function(kernel, x, points, weights, control) {
  call_core(core_kernel_sum(kernel, x, points, weights, thread_count(control$threads)))
}

complete_prediction <- function(mean, fit, model, x, h, sets, want) {
  found <- list(mean = mean + drop(h %*% trend_weights(fit)))
  if (want != "mean") found[[want]] <- engine_predict(fit, model, x, h, sets, want)[[want]]
  found
}

engine_predict <- function(fit, model, x, h, sets, want) {
  code <- match(want, c("mean", "variance", "covariance")) - 1L
  call_core(core_predict(model, fit$posterior, x, h, sets, code, fit_threads(fit)))
}

#' @export
leave_out_approx.gp_approx <- function(approx, fit) engine_leave_out(fit, training_model(fit))

engine_leave_out <- function(fit, model, nearest = NULL) {
  found <- call_core(core_leave_one_out(model, fit$posterior, nearest, fit_threads(fit)))
  found[c("mean", "variance")]
}

#' @export
probe_approx.gp_approx <- function(approx, fit) {
  probe_rows(fit, spaced_rows(nrow(fit$data$x), 100L))
}

probe_rows <- function(fit, rows, ...) {
  first <- if (is.null(fit$model$sites)) rows else match(rows, fit$model$sites)
  x <- fit$data$x[first, , drop = FALSE]
  h <- trend_columns(fit$trend, fit$data$h[first, , drop = FALSE])
  list(rows = rows, variance = predict_approx(fit$approx, fit, x, h, "variance", ...)$variance)
}

#' @export
extend_approx.gp_approx <- function(approx, fit, new) {
  model <- c(fit_model(fit), frame_rows(new, fit$trend))
  evaluation <- evaluate_here(model, fit_threads(fit), function(own) {
    if (!identical(lengths(own), lengths(fit$sums))) {
      abort("damaged", "The fit is damaged in `sums`. Fit it again.")
    }
    add_parts(fit$sums, own)
  })
  solve_again(fit, model, evaluation)
}
