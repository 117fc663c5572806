test_that("Student noise ignores outliers", {
  rows <- uniform_rows(150, 1, function(x) sin(6 * x[, 1]), 0.1)
  rows$y[1:8] <- 20
  grid <- 0:50 / 50
  expect_lt(
    rmse(predict(sparse_gp(y ~ x, rows, family = family_student()), grid), sin(6 * grid)), 0.05
  )
})
