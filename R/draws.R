#' Prepare joint draws of the latent function
#'
#' They come from the whole covariance if that fits in memory, and are otherwise sequential.
#'
#' @param newdata As in `predict()`.
#' @return A list of the number of rows `n`, and `draw(nsim)`, which gives a matrix with a column
#'   for each draw and `NA` in incomplete rows.
#' @noRd
latent_sampler <- function(fit, newdata) {
  rows <- asked_rows(fit, newdata)
  whole <- fits_memory(3 * as.double(nrow(rows$x))^2, fit$control)
  draw <- if (whole) dense_sampler(fit, rows) else sequential_sampler(fit, rows)
  list(n = length(rows$complete), draw = function(nsim) fill_rows(draw(nsim), rows$complete))
}

dense_sampler <- function(fit, rows) {
  latent <- predict_encoded(fit, rows, "covariance")
  root <- covariance_root(latent$covariance, threads_of(fit))
  function(nsim) {
    normals <- matrix(stats::rnorm(ncol(root) * nsim), ncol(root), nsim)
    latent$mean + multiply(root, normals, threads_of(fit))
  }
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
