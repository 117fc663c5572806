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
  model <- training_model(replace(fit, "model", list(replace(fit$model, "subset", list(NULL)))))
  ratio <- function(other) {
    local <- unless_singular(local_variances(other, own$rows, 300L, fit_threads(fit)), NA)
    total <- own$variance + row_noise(model, own$rows)
    exp(mean(log(total / (local + row_noise(other, own$rows)))))
  }
  absorbs <- model$residual %in% c("noise", "variational") && "noise" %in% fit$learned &&
    fit$n >= 100L && is.null(fit$model$family)
  max(ratio(model), if (absorbs) ratio(learned_locally(model, fit)))
}

# The model with the values that near neighbours support, free of its inducing points.
learned_locally <- function(model, fit) {
  control <- at_work(gp_control(threads = fit$control$threads, max_iter = 20L))
  approx <- approx_vecchia()
  local <- learning(model_sample(model, spaced_rows(nrow(model$x), 20000L)), fit$learned)
  local$inducing <- local$x[0L, , drop = FALSE]
  local <- with_seed(1L, {
    local <- place_approx(approx, local, control)
    if (nrow(local$x) > 2000L) sample_model(approx, local, 2000L) else local
  })
  run <- allow_for_learning(optimise_model(local, control, "summary", 1e-3), fit$n, control)
  set_values(model, run$model$parameters$value)
}

#' The latent variance at some of a model's rows, given the `count` nearest others
#' @noRd
local_variances <- function(model, rows, count, threads) {
  x <- model$x[rows, , drop = FALSE]
  metric <- kernel_metric(model)
  nearest <- nearest_rows(model$x, metric, x, min(count, nrow(model$x) - 1L), threads, rows)
  used <- unique(as.vector(nearest))
  nearest[] <- match(nearest, used)
  model <- for_core(replace(model, "repeats", list(NULL)))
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
