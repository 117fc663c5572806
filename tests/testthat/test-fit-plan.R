test_that("conjugate gradients allow for what was learned, as a factor does", {
  data <- toy_data(150)
  fits <- lapply(c("cg", "cholesky"), function(solver) {
    withr::with_seed(1, sparse_gp(y ~ a + b, data, approx_exact(solver)))
  })
  expect_lt(abs(interval_df(fits[[1]]) - interval_df(fits[[2]])), 1)
  expect_lt(abs(log(sigma(fits[[1]]) / sigma(fits[[2]]))), 0.01)
})

test_that("conjugate gradients read a factor with many levels as groups, as the default does", {
  data <- transform(toy_data(600), g = factor(rep(1:120, 5)))
  data$y <- data$y + withr::with_seed(1, rnorm(120))[data$g]
  fit <- withr::with_seed(1, sparse_gp(y ~ a + b + g, data, approx_exact("cg"), kernel_auto()))
  expect_match(summary(fit)$structure, "Read as groups: g", all = FALSE)
})
