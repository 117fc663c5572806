# Noise whose variance is a latent function of its own, from a Gamma fit to the squared residuals. A
# fit's `dispersion` has that `fit`; the `unit` that divides its predicted mean to give a relative
# variance; the training `rows`' relative variances; and the `range` of their square roots. A row's
# weight is divided by its relative variance.

#' @export
fit_likelihood.likelihood_varying <- function(likelihood, request, frame) {
  if (!is.null(request$objective)) {
    abort(
      "unsupported",
      "With `dispersion` two fits alternate, so there is no single objective. Give `weights`."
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
    # The last round's hyperparameters may give a singular fit to these residuals.
    noise <- quietly(unless_singular(fit_request(asked, squares))) %||%
      quietly(fit_request(revise(asked, start = NULL), squares))
    variance <- mean_variance(noise, noise$data)
    before <- relative
    relative <<- bounded_variance(variance, mean(variance))
    dispersion <<- list(
      fit = noise, unit = mean(variance), rows = relative, range = sqrt(range(relative))
    )
    list(relative = relative, settled = !isTRUE(stats::sd(log(relative / before)) >= 0.1))
  })
  # Two are not counted: the Gamma fit's intercept repeats the noise sd, and its shape is not a
  # parameter of the data's model.
  replace(fit, c("df", "dispersion"), list(fit$df + dispersion$fit$df - 2L, dispersion))
}

# A stretch of equal responses would drive its variance to zero.
bounded_variance <- function(variance, unit) pmax(variance / unit, 1e-6)

mean_variance <- function(noise, rows) {
  expected_response(likelihood_of(noise), latent_at(noise, rows, "variance"))$mean
}

#' The relative variance at the encoded rows of a frame of the noise's inputs
#' @noRd
relative_noise <- function(fit, rows) {
  bounded_variance(mean_variance(open_fit(fit$dispersion$fit), rows), fit$dispersion$unit)
}

#' The same at the user's rows
#' @noRd
relative_noise_at <- function(fit, newdata) {
  noise <- open_fit(fit$dispersion$fit)
  if (is.null(newdata)) {
    relative <- fit$dispersion$rows %||% relative_noise(fit, training_data(noise))
    if (length(relative) < fit$n) { # a fit of format 2 has no `rows`
      abort("unsupported", "Rows have been added to this fit. Give `newdata` with `weights`.")
    }
    return(pad_rows(fit, relative))
  }
  rows <- asked_rows(noise, newdata)
  fill_rows(relative_noise(fit, rows), rows$complete)
}

#' @export
noise_weights.likelihood_varying <- function(likelihood, fit, newdata, weights) {
  (weights %||% 1) / relative_noise_at(fit, newdata)
}

#' @export
conventions.likelihood_varying <- function(likelihood) revise(NextMethod(), constant_normal = FALSE)
