# The exact GP past the size of a factor. Such a fit is a Vecchia fit, whose approximation is kept
# in `approx$nearby`, with its means and trend replaced by those that conjugate gradients find.

fit_by_iteration <- function(approx, model, control) {
  if (!is.null(model$family)) {
    abort("unsupported", "Conjugate gradients are for a normal response. Use `approx_auto()`.")
  }
  n <- nrow(model$x)
  check_iteration_memory(model, control)
  sizes <- auto_sizes(1)
  m <- min(sizes$inducing, n %/% 20L, floor(memory_limit(control) * 1e9 / 32 / n))
  nearby <- approx_vecchia(m, "kmeans", 30L, min(sizes$predict_neighbours, n))
  model <- learning(model, setdiff(model$learn, "inducing"))
  check_cost(nearby, learning(model, character()), control)
  run <- learn_cheaply(pilot_model(model, control), control, sizes)
  placed <- place_approx(nearby, learning(run$model, character()), control)
  run$model <- learning(placed, model$learn)
  run$choice <- run$method
  # How many points the variances use is not the user's request, and needs no remark.
  solution <- suppressMessages(solve_run(nearby, run, control), "leangp_message_size")
  warn_of_tolerance(with_exact_means(solution, solution$model, approx, control))
}

check_iteration_memory <- function(model, control) {
  n <- nrow(model$x)
  what <- paste("An iterative solve on", format_count(n), "rows")
  check_memory(iteration_memory(n, ncol(model$targets)), what, "`approx_vfe()`", control)
}

#' Give a Vecchia solution or fit the exact GP's means
#' @param model Its model, with the rows.
#' @param approx A value of `approx_exact()`.
#' @noRd
with_exact_means <- function(holder, model, approx, control) {
  found <- solve_by_iteration(model, approx$tol, approx$steps, control)
  posterior <- holder$posterior
  posterior[c("nearby_w", "row_weights")] <- list(posterior$w, found$row_weights)
  posterior$w[nrow(model$inducing) + seq_along(found$trend)] <- -found$trend
  holder$posterior <- posterior
  if (!inherits(approx, "approx_cg")) {
    holder$choice <- trimws(paste(
      holder$choice, "Variances and the likelihood come from",
      paste0(format(holder$approx), ","), "whose intervals tend to be wide."
    ))
    class(approx) <- c("approx_cg", class(approx))
  }
  approx[c("nearby", "taken", "error", "objective")] <- list(
    holder$approx, found$steps, found$error, "Log likelihood (Vecchia)"
  )
  holder$approx <- approx
  holder
}

warn_of_tolerance <- function(holder) {
  approx <- holder$approx
  if (approx$error > approx$tol) {
    remedy <- if (approx$taken == approx$steps) {
      "Raise `steps` in `approx_exact()`."
    } else {
      "More steps would not help. Use a larger `noise_sd`, a rougher kernel or `approx_vecchia()`."
    }
    warn(
      "tolerance", "Conjugate gradients left a residual of ", format(approx$error, digits = 2L),
      " after ", approx$taken, " steps, above the tolerance of ", format(approx$tol),
      ", so the means may be poor. ", remedy,
      fields = list(residual = approx$error, steps = approx$taken)
    )
  }
  holder
}

#' The Vecchia fit within a fit by conjugate gradients
#' @noRd
nearby_fit <- function(fit) {
  if (!inherits(fit$approx$nearby, "approx_vecchia")) {
    abort("damaged", "The fit is damaged in `approx`.")
  }
  fit$approx <- fit$approx$nearby
  fit$posterior$w <- fit$posterior$nearby_w
  fit
}

#' The fit whose variances a fit has
#' @noRd
uncertain_fit <- function(fit) if (inherits(fit$approx, "approx_cg")) nearby_fit(fit) else fit

#' @export
format.approx_cg <- function(x, ...) {
  paste0(
    x$label, " by conjugate gradients (steps = ", x$taken, ", residual = ",
    format(x$error, digits = 2L),
    ", tol = ", format(x$tol), ")"
  )
}

#' @export
predict_approx.approx_cg <- function(approx, fit, x, h, want, anchor = x, ...) {
  check_dots_empty(...)
  found <- if (want != "mean") predict_approx(approx$nearby, nearby_fit(fit), x, h, want)
  replace(as.list(found), "mean", list(mean_from_rows(fit, x, h)))
}

#' The mean of a fit that has a weight for every row
#' @noRd
mean_from_rows <- function(fit, x, h) {
  drop(h %*% trend_weights(fit)) +
    kernel_sum(fit$model$kernel, x, training_model(fit)$x, fit$posterior$row_weights, fit$control)
}

#' @export
leave_out_approx.approx_cg <- function(approx, fit) {
  fit <- nearby_fit(fit)
  leave_out_approx(fit$approx, fit)
}

#' @export
extend_approx.approx_cg <- function(approx, fit, new) {
  check_iteration_memory(training_model(fit), fit$control)
  fit <- nearby_fit(fit)
  fit <- extend_approx(fit$approx, fit, new)
  warn_of_tolerance(with_exact_means(fit, training_model(fit), approx, at_work(fit$control)))
}
