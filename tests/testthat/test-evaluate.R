test_that("noise-free data predict, with standard errors, under each approximation", {
  f <- function(x) sin(5 * x[, 1]) + x[, 2]
  new <- uniform_rows(100, 2, f, 0, seed = 2)
  for (approx in c("auto", "vecchia", "pic")) {
    fit <- quietly(withr::with_seed(1, sparse_gp(y ~ ., uniform_rows(300, 2, f, 0), approx)))
    expect_sound(fit, new)
    expect_lt(rmse(predict(fit, new), new$y), 1e-3)
  }
  curve <- data.frame(x = 0:9 / 9, y = exp(0:9 / 9))
  expect_lt(max(abs(residuals(quietly(sparse_gp(y ~ x, curve, "vfe"))))), 0.01)
})
