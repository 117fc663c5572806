#' How much wider the fit's predictions are than a rich local GP's
#'
#' The local GP knows less than the exact GP, so the ratio understates what is lost.
#'
#' @return A number: the geometric mean ratio of predictive variances, with noise.
#' @noRd
variance_ratio <- function(fit) {
  if (!is.null(fit$shards)) {
    return(NA_real_)
  }
  data <- fit$data <- training_data(fit)
  if (fit$approx$name == "exact" || nrow(data$x) < 3L) {
    return(1)
  }
  own <- probe_variances(fit)
  model <- replace(fit$model, c("x", "weights"), data[c("x", "weights")])
  local <- tryCatch(
    local_variances(model, fit$scales, own$rows, 300L, fit_threads(fit)),
    leangp_error_singular = function(error) NA
  )
  noise <- for_core(fit$model)$noise_sd^2 / (data$weights[own$rows] %||% 1)
  exp(mean(log((own$variance + noise) / (local + noise))))
}

# The fit's latent variance at some training rows, with no help from the row itself.
probe_variances <- function(fit) {
  data <- fit$data
  others <- if (is.null(fit$model$subset)) nrow(data$x) else nrow(data$x) - length(fit$model$subset)
  rows <- spaced_rows(others, 100L)
  if (!is.null(fit$model$subset)) {
    rows <- if (others > 0L) seq_len(nrow(data$x))[-fit$model$subset][rows] else 1L
  } else if (fit$model$scheme == "blocks") {
    return(block_probe_variances(fit))
  }
  x <- data$x[rows, , drop = FALSE]
  h <- trend_columns(fit$trend, data$h[rows, , drop = FALSE])
  if (fit$model$scheme == "none") fit$model$scheme <- "full" # SoR errs as much as DTC says
  found <- if (fit$model$scheme == "neighbours") {
    predict_by_neighbours(fit, x, h, "variance", x, skip = rows)
  } else {
    predict_approx(fit$approx, fit, x, h, "variance")
  }
  list(rows = rows, variance = found$variance)
}

block_probe_variances <- function(fit) {
  model <- training_model(fit)
  kept <- spaced_rows(model$block_count, 10L)
  rows <- which(model$labels %in% kept)
  model$labels <- match(model$labels[rows], kept)
  model$block_count <- length(kept)
  found <- call_core(
    core_leave_one_out(model_rows(model, rows), fit$posterior, NULL, fit_threads(fit))
  )
  probes <- spaced_rows(length(rows), 100L)
  list(rows = rows[probes], variance = found$variance[probes])
}

#' The latent variance at some of a model's rows, given the `count` nearest others
#' @noRd
local_variances <- function(model, scales, rows, count, threads) {
  x <- model$x[rows, , drop = FALSE]
  metric <- kernel_metric(model$kernel, scales)
  nearest <- nearest_rows(model$x, metric, x, min(count, nrow(model$x) - 1L), threads, rows)
  used <- unique(as.vector(nearest))
  nearest[] <- match(nearest, used)
  model <- for_core(model)
  model[c(row_fields, "inducing", "scheme")] <- list(
    model$x[used, , drop = FALSE], matrix(0, length(used), 1L), model$weights[used],
    x[0L, , drop = FALSE], "neighbours"
  )
  prior <- list(whitener = diag(0), w = 1, root = diag(0))
  call_core(core_predict(model, prior, x, x[, 0L, drop = FALSE], nearest, 1L, threads))$variance
}

size_advice <- function(fit, ratio) {
  remedy <- if (!is.null(fit$choice)) {
    "Raise `effort` in `approx_auto()`."
  } else {
    switch(fit$approx$name,
      vecchia = "Raise `predict_neighbours`, `neighbours` or `m`.",
      local = "Raise `block_size`, or try `approx_vecchia()`.",
      pic = "Raise `block_size` or `m`.",
      icf = "Raise `rank`.",
      "Raise `m`, or try `approx_vecchia()`."
    )
  }
  paste0(
    "The approximation, not the data, limits this fit: its predictive variance is ",
    format(ratio, digits = 3L), " times what the nearest rows allow. ", remedy
  )
}
