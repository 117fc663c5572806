rows <- uniform_rows(300, 1, function(x) 0 * x[, 1], 1)
rows$y <- sin(6 * rows$x) + rows$y * exp(3 * rows$x - 3)

test_that("summary() suggests it only when the residuals call for it", {
  expect_match(summary(sparse_gp(y ~ x, rows))$noise_advice, "dispersion = ~ x")
  even <- uniform_rows(300, 1, function(x) sin(6 * x[, 1]), 0.3)
  expect_null(summary(sparse_gp(y ~ x, even))$noise_advice)
  expect_error(sparse_gp(y ~ x, rows, dispersion = y ~ x), class = "leangp_error_argument")
})
