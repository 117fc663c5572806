test_that("hundreds of subjects keep both their levels and the shared curve", {
  panel <- withr::with_seed(1, {
    rows <- data.frame(id = factor(rep(paste0("s", 1:300, "x"), each = 8)), t = runif(2400, 0, 10))
    rows$mu <- sin(rows$t) + rnorm(300)[rows$id]
    transform(rows, y = mu + rnorm(2400, sd = 0.3))
  })
  held <- seq(1, 2400, 8)
  fit <- sparse_gp(y ~ t + id, panel[-held, ])
  expect_lt(rmse(predict(fit, panel[held, ]), panel$mu[held]), 0.14)
})
