stepped <- function(n, seed = 1) {
  withr::local_seed(seed)
  data <- data.frame(a = runif(n), b = runif(n), c = runif(n))
  data$truth <- 2 * (data$a > 0.6 & data$b > 0.3) + data$c
  cbind(data, y = data$truth + rnorm(n, sd = 0.1))
}

test_that("thresholds are found and named, and count for their inputs", {
  fit <- sparse_gp(y ~ a + b + c, stepped(400))
  new <- stepped(1000, 2)
  expect_lt(stats::quantile(abs(predict(fit, new) - new$truth), 0.95), 0.1)
  expect_output(print(fit), "Steps at a > 0[.](59|6).*b > 0[.](29|3)[0-9]*[.]")
  expect_named(gp_importance(fit), c("a", "b", "c"))
  cut <- fit$scales$derived$steps[[1]]$cut
  slopes <- gp_derivatives(fit, data.frame(a = cut, b = 0.8, c = 0.5))
  expect_lt(max(abs(slopes - c(0, 0, 1))), 0.3)

  moved <- quietly(sparse_gp(y ~ a + b + c, stepped(400), approx_vfe(20), start = fit))
  expect_equal(moved$model$placement$inducing[, 1], moved$initial_inducing[, 1])
  expect_lt(stats::median(abs(predict(moved, new) - new$truth)), 0.06)
})

test_that("a threshold is found in classes too", {
  data <- stepped(400)
  data$y <- withr::with_seed(1, runif(400) < ifelse(data$a > 0.6 & data$b > 0.3, 0.98, 0.02))
  fit <- sparse_gp(y ~ a + b + c, data, family = binomial())
  chances <- predict(fit, data.frame(a = c(0.57, 0.63), b = 0.7, c = 0.5))
  expect_gt(diff(chances), 0.7)
})

test_that("a smooth function and noise get no steps", {
  for (seed in 1:3) {
    data <- stepped(300, seed)
    data$y <- (seed > 1) * sin(4 * data$a + data$b) + withr::with_seed(seed, rnorm(300, sd = 0.3))
    expect_false(has_feature(quietly(sparse_gp(y ~ a + b + c, data))$model, "steps"))
  }
})
