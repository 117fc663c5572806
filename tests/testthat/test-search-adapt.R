test_that("VFE keeps the signal that too few points can follow", {
  set.seed(2)
  x <- matrix(runif(1500 * 5, -1, 1), 1500)
  truth <- cos(2.5 * (x[, 1] + x[, 2])) * cos(2 * (x[, 3] - x[, 4] + x[, 5]))
  data <- data.frame(x, y = truth + rnorm(1500, sd = 0.02))
  fit <- quietly(
    sparse_gp(y ~ ., data, approx_vfe(60), kernel_matern(), control = gp_control(max_iter = 60))
  )
  expect_lt(sd(fitted(fit) - truth), 0.75 * sd(truth))
})
