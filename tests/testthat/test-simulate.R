data <- toy_data()
new <- toy_data(4, seed = 2)

test_that("draws have the predicted mean and covariance, with or without noise", {
  for (approx in fixed_approximations()[c("exact", "sor", "fic", "pic")]) {
    fit <- fit_fixed(data, approx)
    truth <- predict(fit, new, cov.fit = TRUE)
    for (noise in c(TRUE, FALSE)) {
      draws <- t(simulate(fit, 20000, seed = 1, newdata = new, noise = noise))
      expect_equal(colMeans(draws), truth$fit, tolerance = 0.01, ignore_attr = TRUE)
      expect_within(cov(draws), truth$cov.fit + diag(if (noise) 0.09 else 0, 4), 0.05)
    }
  }
})

test_that("singular covariances, missing rows and seeds behave", {
  fit <- fit_fixed(data, approx_sor(inducing = toy_inducing))
  rows <- toy_data(30, seed = 3)[c(1:30, 1, NA), ]
  withr::local_seed(5)
  before <- .Random.seed
  draws <- simulate(fit, 3, seed = 1, newdata = rows, noise = FALSE)
  expect_identical(.Random.seed, before)
  expect_equal(draws[31, ], draws[1, ], ignore_attr = TRUE)
  expect_identical(complete.cases(draws), 1:32 < 32)
  expect_identical(simulate(fit, 3, seed = 1, newdata = rows, noise = FALSE), draws)
  expect_named(simulate(fit, 2), c("sim_1", "sim_2"))
  expect_identical(dim(simulate(fit, 2, newdata = new[0, ])), c(0L, 2L))
})
