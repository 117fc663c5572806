periods_of <- function(fit) {
  unname(hyperparameters(fit)[grep("period$", names(hyperparameters(fit)))])
}

test_that("a ts finds its year, and forecasts better than last year's values", {
  series <- log(AirPassengers)
  fit <- sparse_gp(window(series, end = c(1958, 12)))
  expect_equal(periods_of(fit), 1)
  expect_output(print(fit), "cycle of period 1")
  truth <- tail(c(series), 24)
  found <- predict(fit, data.frame(time = tail(c(time(series)), 24)), interval = "prediction")
  expect_lt(rmse(found[, 1], truth), 0.7 * rmse(rep(series[109:120], 2), truth))
  expect_gt(mean(truth > found[, 2] & truth < found[, 3]), 0.85)
})

test_that("daily and weekly cycles are both found", {
  hours <- 1:840
  load <- data.frame(
    at = as.POSIXct("2024-01-01", "UTC") + 3600 * hours,
    y = sinpi(hours / 12) + 0.8 * (hours %% 168 > 120) + withr::with_seed(1, rnorm(840, sd = 0.2))
  )
  fit <- sparse_gp(y ~ at, load, approx_auto(0.2))
  expect_equal(sort(periods_of(fit)) / 3600, c(24, 168), tolerance = 0.02)
})

test_that("noise and random walks have no cycle", {
  for (seed in 1:5) {
    steps <- withr::with_seed(seed, rnorm(120))
    for (y in list(steps, cumsum(steps))) expect_length(periods_of(quietly(sparse_gp(ts(y)))), 0)
  }
})

test_that("dates need only two years to show a yearly cycle", {
  day <- seq(1, 1080, by = 3)
  truth <- 100 + day / 100 + 10 * sinpi(day / 182.6) + 4 * cospi(day / 91.3)
  noise <- withr::with_seed(1, rnorm(360))
  rows <- data.frame(date = as.Date("2020-01-01") + day, y = truth + noise)
  fit <- sparse_gp(y ~ date, rows[1:300, ])
  expect_equal(hyperparameters(fit)[["season1.period"]], 365.2425)
  expect_lt(rmse(predict(fit, rows[-(1:300), ]), truth[-(1:300)]), 1)
})
