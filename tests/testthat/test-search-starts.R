test_that("a short cycle is not taken for noise", {
  series <- data.frame(t = c(time(co2)), y = c(co2))
  held <- seq(5, 468, 10)
  for (approx in list("auto", "exact")) {
    fit <- sparse_gp(y ~ t, series[-held, ], approx)
    expect_lt(rmse(predict(fit, series[held, ]), series$y[held]), 0.35)
  }
})

test_that("an interaction among many idle inputs is not taken for noise", {
  set.seed(1)
  x <- matrix(runif(1000 * 30, -1, 1), 1000)
  data <- data.frame(x, y = x[, 1] * cos(3 * x[, 2]) + rnorm(1000, sd = 0.1))
  expect_within(sigma(sparse_gp(y ~ ., data, approx_exact(), kernel_se())), 0.1, 0.1)
  truth <- 6 * x[, 1] * cos(3 * x[, 2])
  classes <- sparse_gp(x, factor(rbinom(1000, 1, plogis(truth))), approx_exact())
  expect_gt(cor(predict(classes, type = "link"), truth), 0.9)
})

test_that("a pattern within tight clumps of rows is found, on a map and along a line", {
  withr::local_seed(1)
  towns <- matrix(runif(20, 0, 100), 10)[rep(1:10, 60), ] + runif(1200, 0, 0.5)
  rows <- data.frame(towns, truth = sin(10 * towns[, 1]) * cos(10 * towns[, 2]))
  rows$y <- rows$truth + rnorm(600, 0, 0.2)
  expect_lt(sd(fitted(sparse_gp(y ~ X1 + X2, rows)) - rows$truth), 0.15)
  x <- runif(1000) + 5000 * 0:1
  expect_lt(sd(fitted(sparse_gp(x, sin(9 * x) + rnorm(1000, 0, 0.3))) - sin(9 * x)), 0.1)
})
