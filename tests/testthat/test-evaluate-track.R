data <- toy_responses()

test_that("extreme responses give finite, sensible fits", {
  separable <- quietly(sparse_gp(factor(a > 2) ~ a, data))
  expect_equal(predict(separable, c(0.5, 3.5)), 0:1, tolerance = 0.05)
  expect_lt(max(fitted(quietly(sparse_gp(0 * count ~ a, data, family = poisson)))), 0.1)
  millions <- quietly(sparse_gp(round(1e7 * exp(sin(a))) ~ a, data, family = poisson))
  expect_equal(predict(millions, 2), 1e7 * exp(sin(2)), tolerance = 1e-3)
  data$rare <- factor(c("once", rep_len(c("p", "q"), 59)), c("unused", "p", "q", "once"))
  shares <- predict(quietly(sparse_gp(rare ~ a, data)), 2)
  expect_identical(colnames(shares), c("p", "q", "once"))
  expect_lt(shares[[3]], 0.1)
})
