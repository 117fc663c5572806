skewed <- withr::with_seed(1, data.frame(
  u = exp(2 * rnorm(80)), v = runif(80), z = rnorm(80), g = sample(c("p", "q", "r"), 80, TRUE)
))

skewed$y <- withr::with_seed(
  2, sin(log(skewed$u)) + skewed$v + (skewed$g == "p") + rnorm(80, sd = 0.1)
)

test_that("with na.pass, rows with missing inputs are fitted, and missingness informs", {
  gaps <- skewed
  gaps$v[1:20] <- NA
  gaps$g[15:25] <- NA
  gaps$y[1:20] <- gaps$y[1:20] + 5
  fit <- sparse_gp(y ~ v + g + log(u), gaps, na.action = na.pass)
  expect_identical(nobs(fit), 80L)
  expect_equal(diff(predict(fit, data.frame(u = 1, v = c(0.5, NA), g = "q"))), 5, tolerance = 0.1)
  expect_equal(predict(fit, gaps), fitted(fit))
  expect_identical(nobs(sparse_gp(y ~ v + g, gaps)), 55L)
})
