#' Bounds on the exact log likelihood
#'
#' From a fit's inducing points, gives two bounds on the log likelihood that the exact GP has at the
#' fit's hyperparameters. They take \eqn{O(nm^2)} time. If they are close, more points would change
#' little.
#'
#' In the notation of [approx_vfe()], the lower bound is the tight one. The upper bound is
#' \deqn{-(n \log 2\pi + \log \det(Q + \sigma^2 I) + r'(Q + (\sigma^2 + \sum d_i) I)^{-1} r) / 2,}
#' where \eqn{r} is the response less the trend that makes this largest. A row's weight divides its
#' \eqn{\sigma^2} and multiplies its \eqn{d_i}. The upper bound is usually the looser of the two.
#'
#' The fit needs normal errors with no `dispersion`. A fit to [shards][gp_shards] no longer has its
#' rows. It must be by SoR, DTC or the standard VFE, and gets the standard lower bound.
#'
#' @param fit A fit from [sparse_gp()] that has inducing points.
#' @return A named numeric vector of the `lower` and `upper` bounds.
#' @references Titsias, M. (2014) Variational inference for Gaussian and determinantal point
#'   processes. *NIPS Workshop on Advances in Variational Inference*.
#' @examples
#' fit <- sparse_gp(waiting ~ eruptions, faithful, approx_vfe(6))
#' gp_bounds(fit)
#' logLik(sparse_gp(waiting ~ eruptions, faithful, "exact", start = fit, learn = character()))
#' @export
gp_bounds <- function(fit) {
  fit <- check_fit(fit)
  m <- point_count(fit$model)
  normal <- likelihood_of(fit)$conjugate && length(fit$sides) == 0L
  if (m == 0L || !normal || splits_kernel(fit$model)) {
    abort("unsupported", "Bounds need inducing points, and normal errors with no other part.")
  }
  solve_as <- function(...) {
    model <- placing(training_model(fit), ..., scheme = "full")
    solve_regression(model, threads_of(fit), identity)
  }
  if (holds_rows(fit)) {
    plain <- solve_as(residual = "noise")
  } else if (fit$model$placement$residual %in% c("noise", "variational")) {
    plain <- list(sums = fit$sums)
  } else {
    abort("unsupported", "Bounds from shards need SoR, DTC or the standard VFE.")
  }
  gram <- plain$sums$gram
  # The sum of d over the noise variance. The standard VFE's objective has already paid half of it.
  missed <- max(plain$sums$prior_trace - sum(diag(gram)[seq_len(m)]), 0)
  paid <- (fit$model$placement$residual == "variational") * missed / 2
  low_rank <- plain$log_lik %||% (fit$log_lik + paid)
  lower <- low_rank - missed / 2
  if (holds_rows(fit)) lower <- solve_as(residual = "diagonal", power = 0)$log_lik
  upper <- low_rank + (least_misfit(gram, m) - least_misfit(gram / (1 + missed), m)) / 2
  c(lower = lower, upper = upper) + c(logLik(fit)) - fit$log_lik
}

#' The quadratic term of a log likelihood, from its sums: see src/engine/model.h
#' @noRd
least_misfit <- function(gram, m) {
  last <- nrow(gram)
  diag(gram)[seq_len(m)] <- diag(gram)[seq_len(m)] + 1
  precision <- gram[-last, -last, drop = FALSE]
  gram[[last, last]] - sum(backsolve(chol(precision), gram[-last, last], transpose = TRUE)^2)
}
