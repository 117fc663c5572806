test_that("a period is found from the data", {
  set.seed(1)
  wave <- data.frame(t = sort(runif(150, 0, 40)))
  wave$y <- sin(2 * pi * wave$t / 3.3) + rnorm(150, sd = 0.2)
  fit <- sparse_gp(y ~ t, wave, kernel = kernel_periodic())
  expect_equal(hyperparameters(fit)[["period.t"]], 3.3, tolerance = 0.01)
})
