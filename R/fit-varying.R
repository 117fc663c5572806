# Normal errors whose variance is a latent function of its own, from a Gamma fit to the squared
# residuals. A fit's `dispersion` has that `fit`; the `unit` by which its mean is divided to give a
# variance relative to `sigma()`'s; and the `range` of the relative sd.

#' @export
fit_likelihood.likelihood_varying <- function(likelihood, request, frame) {
  if (!is.null(request$objective)) {
    abort(
      "unsupported",
      "With `dispersion` two fits take turns, and have no one objective. Give `weights`."
    )
  }
  control <- revise(request$control, cluster = NULL, restarts = 0L)
  dispersion <- NULL
  relative <- 1
  fit <- take_turns(likelihood, request, frame, NULL, 5L, function(fit, squares) {
    asked <- new_request(
      quote(sparse_gp()), open_rows(NULL, control), approx_auto(0.3), kernel_matern(3 / 2),
      noise_sd = NULL, learn = NULL, start = dispersion$fit, prior = "weak", control = control,
      family = gamma_family()
    )
    squares <- replace(request$noise_frame, names(squares), squares)
    # The last round's values may be far too sure for these residuals.
    noise <- quietly(unless_singular(fit_request(asked, squares))) %||%
      quietly(fit_request(revise(asked, start = NULL), squares))
    variance <- as.vector(predict(noise))
    before <- relative
    relative <<- bounded_variance(variance, mean(variance))
    dispersion <<- list(fit = noise, unit = mean(variance), range = sqrt(range(relative)))
    list(relative = relative, settled = !isTRUE(stats::sd(log(relative / before)) >= 0.1))
  })
  # The noise's level is the noise sd, and its shape is not the data's.
  replace(fit, c("df", "dispersion"), list(fit$df + dispersion$fit$df - 2L, dispersion))
}

# A stretch of equal responses would drive its variance to zero.
bounded_variance <- function(variance, unit) pmax(variance / unit, 1e-6)

#' @export
noise_weights.likelihood_varying <- function(likelihood, fit, newdata, weights) {
  relative <- bounded_variance(predict(fit$dispersion$fit, newdata), fit$dispersion$unit)
  if (is.null(newdata) && length(relative) < fit$n) {
    abort("unsupported", "Rows have been added to this fit. Give `newdata` with `weights`.")
  }
  (weights %||% 1) / if (is.null(newdata)) pad_rows(fit, relative) else relative
}

#' @export
conventions.likelihood_varying <- function(likelihood) revise(NextMethod(), constant_normal = FALSE)
