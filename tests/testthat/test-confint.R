test_that("a hyperparameter's interval follows the curvature of the dense likelihood", {
  data <- toy_data()
  fit <- sparse_gp(y ~ a + b, data, "exact", kernel_se(), control = gp_control(tol = 1e-10))
  deviance <- function(logs) {
    k <- dense_kernel("se", exp(logs[1:2]), exp(logs[[3]]))
    -dense_method("exact", data, data[1, ], k, NULL, exp(2 * logs[[4]]), ~1)$log_lik
  }
  logs <- log(hyperparameters(fit))
  errors <- sqrt(diag(solve(optimHess(logs, deviance))))
  expect_equal(
    confint(fit, names(logs)[-3], 0.9), exp(logs + outer(errors, qnorm(c(0.05, 0.95))))[-3, ],
    tolerance = 0.01, ignore_attr = TRUE
  )
  expect_equal(confint(fit), confint.default(fit))
})

test_that("names that are unknown or held are refused", {
  fit <- sparse_gp(dist ~ speed, cars, noise_sd = 15, learn = "kernel")
  for (name in c("noise_sd", "other")) {
    expect_error(confint(fit, name), class = "leangp_error_argument")
  }
})

test_that("a large default fit has an interval for its noise", {
  fit <- sparse_gp(y ~ ., uniform_rows(2500, 2, function(x) sin(9 * x[, 1]) * x[, 2], 0.3))
  expect_within(diff(log(c(confint(fit, "noise_sd")))), 2 * 1.96 / sqrt(5000), 0.1)
})
