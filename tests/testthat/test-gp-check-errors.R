rows <- uniform_rows(300, 1, function(x) 0 * x[, 1], 1)
rows$y <- sin(6 * rows$x) + rows$y * exp(3 * rows$x - 3)

test_that("summary() suggests it only when the residuals call for it", {
  expect_match(summary(sparse_gp(y ~ x, rows))$noise_advice, "confidence .*dispersion = ~ x")
  even <- uniform_rows(300, 1, function(x) sin(6 * x[, 1]), 0.3)
  expect_null(summary(sparse_gp(y ~ x, even))$noise_advice)
  expect_error(sparse_gp(y ~ x, rows, dispersion = y ~ x), class = "leangp_error_argument")
})

test_that("coverage is that of the left-out intervals, and fails on either side", {
  even <- curve_rows(300, with_normal_noise)
  fit <- function(sd) {
    sparse_gp(y ~ x, even, kernel = kernel_se(0.3, 1), noise_sd = sd, learn = character())
  }
  left <- loo_predict(fit(0.15))
  inside <- abs(even$y - left$fit) < qnorm(0.975) * sqrt(left$se.fit^2 + 0.15^2)
  expect_equal(check_row(fit(0.15), "coverage")$value, mean(inside))
  expect_match(check_row(fit(0.15), "coverage")$advice, "narrow.*learn")
  expect_match(check_row(fit(0.9), "coverage")$advice, "wide")
})

test_that("skew and outliers are told apart, and outliers are named by the user's rows", {
  skewed <- sparse_gp(y ~ x, curve_rows(200, function(f) f - rgamma(200, 2, 4)))
  expect_match(check_row(skewed, "skew")$advice, "left")
  wild <- curve_rows(100, with_normal_noise)
  wild$y[c(3, 40)] <- c(NA, wild$y[[40]] + 2.5)
  fit <- quietly(sparse_gp(y ~ x, wild))
  expect_identical(failures(fit), "outliers")
  expect_match(check_row(fit, "outliers")$advice, "row 40 ")
  both <- quietly(sparse_gp(cbind(u = sin(5 * x) + cos(1:100) / 3, y) ~ x, wild))
  expect_match(check_row(both, "outliers")$advice, "row 40 ")
})
