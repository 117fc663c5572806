data <- mixed_rows()

test_that("terms keep what they learned from the training rows", {
  fit <- sparse_gp(
    y ~ I((a - mean(a)) / sd(a)) + I(scale(b)^3) + as.integer(group) + poly(a, w, degree = 1), data
  )
  expect_equal(predict(fit, droplevels(data[2, ])), fitted(fit)[[2]])
  holed <- transform(data, a = replace(a, 1, NA))
  expect_identical(nobs(sparse_gp(y ~ poly(a, 2), holed)), 69L)
})
