test_that("weak inputs are not left posing as noise", {
  data <- uniform_rows(500, 20, function(x) sin(7 * x[, 1]) * sin(5 * x[, 2]), 0.1)
  expect_within(sigma(sparse_gp(y ~ ., data)), 0.1, 0.2)
})
