test_that("summary() marks what was held, and sees when noise hides a small rank", {
  fit <- sparse_gp(
    dist ~ speed, cars, approx_vfe(5), kernel_se(5, fix = "lengthscale"), noise_sd = 10,
    learn = "kernel"
  )
  expect_setequal(summary(fit)$held, c("lengthscale.speed", "noise_sd"))
  expect_output(print(summary(fit)), "Inducing points: 5, held fixed")
  walk <- withr::with_seed(1, data.frame(x = 1:500, y = cumsum(rnorm(500)) + rnorm(500, sd = 0.5)))
  expect_match(
    summary(sparse_gp(y ~ x, walk, approx_vfe(30), kernel_matern(1 / 2)))$advice, "Raise"
  )
})
