test_that("importance is the share of variance, which relevance is not", {
  rows <- uniform_rows(300, 3, function(x) 10 * x[, 1] + sin(4 * pi * x[, 2]), 0.1)
  shares <- c(X1 = 100 / 12, X2 = 1 / 2, X3 = 0)
  expect_equal(gp_importance(sparse_gp(y ~ ., rows)), shares / sum(shares), tolerance = 0.1)
})

test_that("an offset has no importance, and takes none from the inputs", {
  rows <- transform(toy_data(), o = withr::with_seed(1, rnorm(60, sd = 10)))
  fit <- function(formula) sparse_gp(formula, rows, "exact", package_kernel(), learn = character())
  expect_equal(gp_importance(fit(I(y + o) ~ a + b + offset(o))), gp_importance(fit(y ~ a + b)))
})

test_that("the effects of nested groups count for the inner variable", {
  set.seed(1)
  rows <- expand.grid(time = 1:3, cask = letters[1:4], batch = LETTERS[1:20])
  effects <- cbind(rnorm(20)[rows$batch], 3 * rnorm(80)[interaction(rows$cask, rows$batch)])
  rows$y <- rowSums(effects) + rnorm(240, sd = 0.1)
  fit <- sparse_gp(y ~ (1 | batch / cask), rows)
  shares <- apply(predict(fit, type = "terms"), 2, var) / var(fitted(fit))
  expect_within(gp_importance(fit)[c("batch", "cask")], shares, 0.1)
  expect_gt(gp_importance(fit)[["cask"]], 0.7)
})
