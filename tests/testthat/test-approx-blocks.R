data <- toy_data()
new <- toy_data(11, seed = 2)

expect_same_model <- function(fit, other) {
  testthat::expect_equal(c(logLik(fit)), c(logLik(other)), tolerance = 1e-7)
  testthat::expect_equal(
    predict(fit, new, se.fit = TRUE), predict(other, new, se.fit = TRUE),
    tolerance = 1e-6
  )
}

test_that("blocks of one give FIC", {
  fic <- fit_fixed(data, approx_fitc(inducing = toy_inducing, joint = "fic"))
  expect_same_model(fit_fixed(data, approx_pitc(inducing = toy_inducing, blocks = 1:60)), fic)
  singles <- fit_fixed(data, approx_pic(inducing = toy_inducing, block_size = 1))
  expect_equal(c(logLik(singles)), c(logLik(fic)))
})

test_that("no inducing points give local GPs, and one block the exact GP", {
  expect_same_model(
    fit_fixed(data, approx_pic(0, blocks = toy_centres)),
    fit_fixed(data, approx_local(blocks = toy_centres))
  )
  expect_same_model(
    fit_fixed(data, approx_pic(5, block_size = 60)), fit_fixed(data, approx_exact())
  )
})

test_that("labels follow the rows that are kept", {
  labels <- rep(c("u", "v", "w"), 20)
  holed <- transform(data, a = replace(a, 2, NA))
  fit <- fit_fixed(holed, approx_pitc(inducing = toy_inducing, blocks = labels))
  expect_identical(gp_blocks(fit), match(labels[-2], c("u", "v", "w")))
  expect_error(gp_blocks(fit, new), class = "leangp_error_unsupported")
  expect_error(fit_fixed(data, approx_pitc(5, blocks = 1:7)), class = "leangp_error_argument")
  expect_error(approx_pic(5, blocks = labels), class = "leangp_error_argument")
})

test_that("blocks are frozen in the fit, and an irrelevant input does not shape them", {
  set.seed(1)
  wide <- data.frame(a = runif(600), noise = runif(600, 0, 1000))
  wide$y <- sin(12 * wide$a) + rnorm(600, sd = 0.1)
  fit <- sparse_gp(y ~ ., wide, approx_local(100), kernel_se(c(0.5, 100), 1), noise_sd = 0.3)
  expect_identical(gp_blocks(fit, wide), gp_blocks(fit))
  shuffled <- transform(wide, noise = sample(noise))
  expect_gt(mean(gp_blocks(fit, shuffled) == gp_blocks(fit)), 0.9)
})
