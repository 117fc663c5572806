new <- toy_responses(6, seed = 2)

test_that("the default learns a family on many rows", {
  rows <- toy_responses(1500)
  truth <- plogis(2 * (sin(2 * new$a) + (new$b - 50) / 20))
  fit <- withr::with_seed(1, sparse_gp(factor(yes) ~ a + b, rows, approx_auto(0.1)))
  expect_lt(rmse(predict(fit, new), truth), 0.06)
  expect_true(all(is.finite(predict(quietly(add_rows(fit, new)), new))))
})
