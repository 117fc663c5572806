#' Prepare joint draws of the latent function
#'
#' They come from the whole covariance if that fits in memory, and are otherwise sequential.
#'
#' @param newdata As in `predict()`.
#' @return A list of the number of rows `n`, and `draw(nsim)`, which gives a matrix with a column
#'   for each draw and `NA` in incomplete rows.
#' @noRd
latent_sampler <- function(fit, newdata, ...) {
  fit <- check_fit(fit)
  n <- if (is.null(newdata)) fit$n else NROW(newdata)
  if (fits_memory(3 * as.double(n)^2, fit$control)) {
    return(dense_sampler(fit, newdata, ...))
  }
  rows <- if (is.null(newdata)) shown_rows(fit) else encode_new(fit$blueprint, newdata)
  complete <- rows$complete
  draw <- sequential_sampler(fit, rows, ...)
  list(n = length(complete), draw = function(nsim) fill_rows(draw(nsim), complete))
}

dense_sampler <- function(fit, newdata, ...) {
  latent <- predict_latent(fit, newdata, "covariance", ...)
  complete <- !is.na(latent$mean)
  threads <- fit_threads(fit)
  root <- covariance_root(latent$covariance[complete, complete, drop = FALSE], threads)
  draw <- function(nsim) {
    normals <- matrix(stats::rnorm(ncol(root) * nsim), ncol(root), nsim)
    draws <- matrix(latent$mean, length(complete), nsim)
    draws[complete, ] <- draws[complete, ] +
      call_core(core_product(root, normals, FALSE, FALSE, threads))
    draws
  }
  list(n = length(complete), draw = draw)
}

#' A matrix whose product with its transpose is the covariance, which may be singular
#' @noRd
covariance_root <- function(covariance, threads) {
  root <- call_core(core_cholesky(covariance, threads))
  if (!is.null(root) && all(diag(root)^2 > 1e-9 * diag(covariance))) {
    return(root)
  }
  # A tiny pivot magnifies rounding error. Pivoting stops at the numerical rank instead.
  factor <- suppressWarnings(chol(covariance, pivot = TRUE, tol = 1e-12 * max(diag(covariance))))
  t(factor[seq_len(attr(factor, "rank")), order(attr(factor, "pivot")), drop = FALSE])
}
