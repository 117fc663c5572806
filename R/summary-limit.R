#' How much wider the fit's predictions are than a rich local GP's
#'
#' The local GP knows less than the exact GP, so the ratio understates what is lost.
#'
#' @return A number: the geometric mean ratio of predictive variances, with noise.
#' @noRd
variance_ratio <- function(fit) {
  if (!holds_rows(fit) || !is.null(fit$model$family) && !is.null(fit$model$subset)) {
    return(NA_real_)
  }
  fit$data <- training_data(fit)
  own <- if (fit$n >= 3L) probe_approx(fit$approx, fit)
  if (is.null(own)) {
    return(1)
  }
  model <- c(fit_model(fit), fit$data[c("x", "weights")])
  if (!is.null(model$family)) model$weights <- fit$latent$precision[, 1L]
  local <- unless_singular(local_variances(model, own$rows, 300L, fit_threads(fit)), NA)
  noise <- row_noise(model, own$rows)
  exp(mean(log((own$variance + noise) / (local + noise))))
}

#' The latent variance at some of a model's rows, given the `count` nearest others
#' @noRd
local_variances <- function(model, rows, count, threads) {
  x <- model$x[rows, , drop = FALSE]
  metric <- kernel_metric(model)
  nearest <- nearest_rows(model$x, metric, x, min(count, nrow(model$x) - 1L), threads, rows)
  used <- unique(as.vector(nearest))
  nearest[] <- match(nearest, used)
  model <- for_core(model)
  model[c("x", "targets", "weights", "inducing", "scheme")] <- list(
    model$x[used, , drop = FALSE], matrix(0, length(used), 1L), model$weights[used],
    x[0L, , drop = FALSE], "neighbours"
  )
  prior <- list(whitener = diag(0), w = 1, root = diag(0))
  call_core(core_predict(model, prior, x, x[, 0L, drop = FALSE], nearest, 1L, threads))$variance
}

size_advice <- function(fit, ratio) {
  remedy <- if (is.null(fit$choice)) fit$approx$remedy else "Raise `effort` in `approx_auto()`."
  paste0(
    "The approximation, not the data, limits this fit: its predictive variance is ",
    format(ratio, digits = 3L), " times what the nearest rows allow. ", remedy
  )
}
