test_that("a fit that interpolates, or finds no signal, warns", {
  data <- toy_data()
  expect_warning(sparse_gp(sin(a) ~ a, data), "noise_sd", class = "leangp_warning_noise_collapsed")
  noise <- withr::with_seed(3, rnorm(60))
  expect_warning(fit <- sparse_gp(noise ~ a, data), "restarts", class = "leangp_warning_all_noise")
  expect_lt(var(fitted(fit)), 0.02 * var(noise))
})

test_that("a weak signal is not called nothing", {
  expect_no_warning(fit <- sparse_gp(weight ~ group, PlantGrowth))
  expect_length(failures(fit), 0)
  skip_if_not_installed("MASS")
  births <- transform(MASS::birthwt, race = factor(race))
  expect_no_warning(sparse_gp(low ~ age + lwt + race + smoke + ht + ui, births))
})

test_that("few rows that cannot tell a peak from noise get advice that keeps the peak", {
  x <- withr::with_seed(1, matrix(runif(120), 20))
  y <- exp(-8 * rowSums((x - 0.4)^2))
  # The values are those of a fit that takes most of the variation for noise.
  kernel <- kernel_matern(lengthscale = 0.7, signal_sd = 0.7 * sd(y), fix = "lengthscale",
                          lower = c(signal_sd = 0.7 * sd(y)), upper = c(signal_sd = 0.7 * sd(y)))
  expect_no_warning(fit <- sparse_gp(x, y, kernel = kernel))
  expect_match(check_row(fit, "signal")$advice, "noise_sd = 0")
  expect_within(max(fitted(sparse_gp(x, y, noise_sd = 0))), max(y), 0.01)
})
