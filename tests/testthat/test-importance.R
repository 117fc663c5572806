test_that("importance is the share of variance, which relevance is not", {
  rows <- uniform_rows(300, 3, function(x) 10 * x[, 1] + sin(4 * pi * x[, 2]), 0.1)
  shares <- c(X1 = 100 / 12, X2 = 1 / 2, X3 = 0)
  expect_equal(gp_importance(sparse_gp(y ~ ., rows)), shares / sum(shares), tolerance = 0.1)
})
