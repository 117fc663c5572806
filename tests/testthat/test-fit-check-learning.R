test_that("a fit that interpolates, or finds no signal, warns", {
  data <- toy_data()
  expect_warning(sparse_gp(sin(a) ~ a, data), "noise_sd", class = "leangp_warning_noise_collapsed")
  noise <- residuals(lm(withr::with_seed(3, rnorm(60)) ~ poly(a, 12), data))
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
  advised <- 0
  for (seed in 1:12) {
    x <- withr::with_seed(seed, matrix(runif(120), 20))
    y <- exp(-8 * rowSums((x - 0.4)^2))
    fit <- quiet_gp(x, y)
    if (!grepl("noise_sd = 0", check_row(fit, "signal")$advice)) next
    advised <- advised + 1
    expect_lt(max(fitted(fit)), 0.9 * max(y))
    expect_within(max(fitted(quiet_gp(x, y, noise_sd = 0))), max(y), 0.01)
  }
  expect_gt(advised, 0)
})
