data <- mixed_rows()

test_that("the trend, subset and offset follow lm() when the kernel vanishes", {
  data$size <- ordered(rep_len(1:4, 70))
  trend <- ~ a * group + size + I(b > 50) + offset(w)
  fit <- sparse_gp(
    y ~ a, data, "exact", kernel_se(1, 1e-9), trend, 1, character(),
    weights = w, subset = b > 40
  )
  plain <- lm(update(trend, y ~ .), data, weights = w, subset = b > 40)
  expect_equal(coef(fit), coef(plain))
  expect_equal(predict(fit, data), unname(predict(plain, data)))
  expect_equal(vcov(fit), summary(plain)$cov.unscaled)
})
