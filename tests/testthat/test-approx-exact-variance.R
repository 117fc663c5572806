wide_rows <- function(n, seed) {
  withr::with_seed(seed, data.frame(matrix(runif(6 * n), n), w = runif(n, 0.5, 2), y = rnorm(n)))
}

fit_wide <- function(data, lengthscale = 0.8, noise_sd = 0.05, ...) {
  kernel <- kernel_matern(5 / 2, lengthscale, 1)
  sparse_gp(y ~ . - w, data, "exact", kernel, ~X1, noise_sd, character(), weights = data$w, ...)
}

test_that("estimated standard errors are within 2%, in any batch and on any threads", {
  data <- wide_rows(1200, 1)
  new <- wide_rows(300, 2)
  new$X1[1:5] <- 3 # where the trend's uncertainty leads
  fit <- fit_wide(data)
  fit$model$placement$regions <- withr::with_seed(
    1, kmeans_points(fit$data$x, kernel_metric(spec_of(fit)), 32, 1)
  )
  kernel <- dense_kernel("matern52", rep(0.8, 6), 1)
  truth <- sqrt(diag(dense_method("exact", data, new, kernel, NULL, 0.05^2 / data$w, ~X1)$cov))
  errors <- function(rows, ...) predict(fit, new[rows, ], se.fit = TRUE, ...)$se.fit
  found <- errors(1:300)
  miss <- abs(found / truth - 1)
  expect_lt(max(miss), 0.02)
  # Some are estimated, and the unsure ones are computed in full.
  expect_gt(mean(miss > 1e-6), 0.3)
  expect_gt(mean(miss < 1e-9), 0.01)
  expect_equal(errors(1:300, variance = "exact"), truth, ignore_attr = TRUE)
  trim_factor_cache(0)
  fit$control$threads <- 1L
  expect_identical(c(errors(7), errors(8:30)), found[7:30])
  expect_error(errors(1, variance = "quick"), class = "leangp_error_argument")
})

test_that("regions are used only on many rows, and where nearby rows do most of the work", {
  has_regions <- function(n, lengthscale, noise_sd) {
    model <- training_model(fit_wide(wide_rows(50, 1), lengthscale, noise_sd))
    model$rows <- new_rows(as.matrix(wide_rows(n, 1)[1:6]), matrix(0, n, 1))
    !is.null(with_regions(model, on_threads(2))$placement$regions)
  }
  expect_true(has_regions(5000, 0.5, 0.05))
  expect_false(has_regions(1000, 0.5, 0.05))
  expect_false(has_regions(5000, 10, 1))
})
