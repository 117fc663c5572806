data <- toy_responses()
new <- toy_responses(6, seed = 2)

test_that("an interval for counts holds whole numbers, which are the draws' quantiles", {
  fit <- sparse_gp(count ~ a + b, data, "exact", family = poisson)
  ends <- predict(fit, new, interval = "prediction", level = 0.8)[, -1]
  expect_identical(ends, round(ends))
  drawn <- apply(simulate(fit, 2000, 1, new), 1, quantile, c(0.1, 0.9), type = 1)
  expect_lte(max(abs(ends - t(drawn))), 1)
})
