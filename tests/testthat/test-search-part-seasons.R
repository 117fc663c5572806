test_that("a trend and a season forecast five years of carbon dioxide", {
  series <- data.frame(year = c(time(co2)), ppm = c(co2))
  kernel <- kernel_se() + kernel_se() * kernel_periodic(period = 1, fix = "period") + kernel_rq()
  fit <- sparse_gp(ppm ~ year, series, kernel = kernel, subset = year < 1993)
  later <- series[series$year >= 1993, ]
  expect_lt(sqrt(mean((predict(fit, later) - later$ppm)^2)), 2.5)
})
