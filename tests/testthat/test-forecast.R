test_that("a forecast continues a ts, and has predict()'s limits", {
  fit <- quiet_gp(window(USAccDeaths, end = c(1977, 12)))
  found <- forecast.sparse_gp(fit, 12, c(0.95, 0.5))
  truth <- window(USAccDeaths, start = 1978)
  expect_equal(tsp(found$mean), tsp(truth))
  expect_equal(found$x, window(USAccDeaths, end = c(1977, 12)))
  expected <- predict(fit, data.frame(time = c(time(truth))), interval = "prediction")
  expect_equal(c(found$mean, found$lower[, "95%"], found$upper[, "95%"]), c(expected))
  expect_equal(c(found$fitted), loo_predict(fit)$fit)
})

test_that("dates go on by their own step, over gaps and in any order", {
  starts <- seq(as.Date("2020-01-01"), by = "month", length = 22)
  steps <- list(
    starts, starts - 1, as.Date("2020-01-01") + 7 * 1:22,
    as.POSIXct("2020-01-01", "UTC") + 3600 * 1:22, 3L * 1:22
  )
  for (times in steps) {
    rows <- data.frame(when = times, y = sin(1:22))[c(20:6, 1:4), ]
    found <- forecast.sparse_gp(quiet_gp(y ~ when, rows), 2)
    expect_equal(found$times, times[21:22])
    expect_equal(c(found$x), replace(sin(1:20), 5, NA))
  }
})

test_that("what is not an even series is refused", {
  for (fit in list(sparse_gp(dist ~ speed, cars), sparse_gp(Volume ~ ., trees))) {
    expect_error(forecast.sparse_gp(fit), "predict", class = "leangp_error_unsupported")
  }
})
