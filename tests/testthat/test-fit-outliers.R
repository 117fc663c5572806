test_that("one wild response leaves the curve alone, and is named", {
  data <- uniform_rows(200, 1, function(x) sin(10 * x[, 1]), 0.1, seed = 17)
  data$y[[1]] <- data$y[[1]] + 10
  warning <- expect_warning(
    fit <- sparse_gp(y ~ x, data), "student", class = "leangp_warning_outlier"
  )
  expect_equal(warning$rows, 1)
  grid <- 0:200 / 200
  expect_lt(rmse(predict(fit, grid), sin(10 * grid)), 0.2)
})

test_that("naming the automatic kernel keeps the guard", {
  data <- replace(cars, "dist", list(replace(cars$dist, 20, 2000)))
  named <- quietly(sparse_gp(dist ~ speed, data, kernel = kernel_auto()))
  expect_equal(hyperparameters(named), hyperparameters(quietly(sparse_gp(dist ~ speed, data))))
})
