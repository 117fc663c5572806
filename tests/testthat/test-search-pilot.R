test_that("parts are found in blocks, beside weights, an offset and a trend", {
  f <- function(x) abs(x[, 1] - 0.4) + sin(12 * x[, 2]) + (x[, 3] > 0.7)
  data <- uniform_rows(1400, 5, f, 0)
  data <- withr::with_seed(1, transform(data, w = runif(1400, 0.5, 2), o = rnorm(1400), t = 1:2))
  truth <- data$y + data$o + data$t
  data$y <- truth + withr::with_seed(2, rnorm(1400, sd = 0.2 / sqrt(data$w)))
  fit <- withr::with_seed(1, sparse_gp(
    y ~ X1 + X2 + X3 + X4 + X5 + offset(o), data,
    trend = ~t, weights = w
  ))
  expect_true(has_feature(fit$model, "effects"))
  expect_lt(rmse(fitted(fit), truth), 0.06)
  expect_within(c(sigma(fit), coef(fit)[["t"]]), c(0.2, 1), 0.1)
})

test_that("noise-free rows keep the exact pilot", {
  data <- uniform_rows(700, 4, function(x) exp(x[, 1] * x[, 2]) + x[, 3] * x[, 4], 0)
  model <- sparse_gp(
    y ~ ., data,
    kernel = kernel_auto(), prior = "weak", .objective = function(approx, model, ...) model
  )
  expect_null(withr::with_seed(1, explore_blocks(model, on_threads(2), 1000)))
})
