data <- toy_data()

test_that("the bounds follow their dense formulas, and enclose the exact value", {
  k <- dense_kernel()
  q <- dense_low_rank(k, toy_inducing)(data)
  missed <- diag(k(data) - q)
  noise <- 0.3^2 / data$w
  h <- cbind(1, data$a)
  log_lik <- function(train) dense_gp(data$y, h, train, train, h, train)$log_lik
  low_rank <- q + diag(noise)
  wide <- q + diag(noise + sum(data$w * missed) / data$w)
  truth <- c(
    lower = log_lik(low_rank) - sum(log1p(missed / noise)) / 2,
    upper = log_lik(wide) + c(determinant(wide)$modulus - determinant(low_rank)$modulus) / 2
  )
  for (approx in fixed_approximations()[c("vfe", "dtc", "fitc", "pic")]) {
    fit <- sparse_gp(y ~ a + b, data, approx, package_kernel(), ~a, 0.3, character(), weights = w)
    expect_equal(gp_bounds(fit), truth, tolerance = 1e-6)
  }
  expect_identical(findInterval(log_lik(k(data) + diag(noise)), truth), 1L)
})

test_that("shards give the standard lower bound, and other models are refused", {
  approx <- approx_vfe(inducing = toy_inducing)
  whole <- fit_fixed(data, approx)
  found <- gp_bounds(fit_fixed(gp_shards(local_shards(split(data, 1:2))), approx))
  expect_equal(found, c(lower = c(logLik(whole)), gp_bounds(whole)["upper"]))
  expect_error(gp_bounds(fit_fixed(data, "exact")), class = "leangp_error_unsupported")
})
