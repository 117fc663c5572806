test_that("a forecast continues a ts, and has predict()'s limits", {
  fit <- quiet_gp(window(USAccDeaths, end = c(1977, 12)))
  found <- forecast.sparse_gp(fit, 12, c(0.95, 0.5))
  truth <- window(USAccDeaths, start = 1978)
  expect_equal(tsp(found$mean), tsp(truth))
  expect_equal(found$x, window(USAccDeaths, end = c(1977, 12)))
  expected <- predict(fit, data.frame(time = c(time(truth))), interval = "prediction")
  expect_equal(c(found$mean, found$lower[, "95%"], found$upper[, "95%"]), c(expected))
  expect_output(print(found), "Dec 1978")
})

test_that("dates go on by their own step, over gaps and in any order", {
  starts <- seq(as.Date("2020-01-01"), by = "month", length = 22)
  steps <- list(
    starts, starts - 1, as.Date("2020-01-01") + 7 * 1:22,
    as.POSIXct("2020-01-01", "UTC") + 3600 * 1:22, 3L * 1:22,
    as.Date("2023-01-02") + c(outer(0:4, 7 * 0:4, `+`))[1:22],
    as.POSIXct(format(as.Date("2023-10-09") + 0:21), "Europe/Berlin"),
    as.POSIXct(format(as.Date("2023-03-15") + 0:21), "Europe/Berlin"),
    as.POSIXct(format(starts - 1), "America/New_York"),
    as.POSIXct("2023-10-28 07:00", "Europe/Berlin") + 3600 * 0:21
  )
  for (times in steps) {
    rows <- data.frame(when = times, y = sin(1:22))[c(20:6, 1:4), ]
    found <- forecast.sparse_gp(quiet_gp(y ~ when, rows), 2)
    expect_equal(found$times, times[21:22])
    expect_equal(c(found$x), replace(sin(1:20), 5, NA))
    expect_output(print(found), format(times[21:22])[[2]])
  }
})

test_that("what is not an even series is refused", {
  uneven <- sparse_gp(mpg ~ wt, mtcars[!duplicated(mtcars$wt), ])
  for (fit in list(sparse_gp(dist ~ speed, cars), sparse_gp(Volume ~ ., trees), uneven)) {
    expect_error(forecast.sparse_gp(fit), "predict", class = "leangp_error_unsupported")
  }
})

test_that("hours in which a shop is never open are skipped", {
  hours <- as.POSIXct("2024-02-05", "UTC") + 3600 * c(outer(9:16, 24 * 0:21, `+`))
  rows <- data.frame(at = hours, y = withr::with_seed(1, rnorm(176)))
  expect_equal(forecast.sparse_gp(quiet_gp(y ~ at, rows[1:166, ]), 10)$times, hours[167:176])
})

test_that("a forecast starts after missing values at the end", {
  found <- forecast.sparse_gp(quiet_gp(replace(USAccDeaths, 70:72, NA)), 3)
  expect_equal(tsp(found$mean), c(1979, 1979 + 2 / 12, 12))
  expect_equal(tsp(found$x), tsp(USAccDeaths))
})

test_that("fitted values are those of a fit to the earlier rows", {
  rows <- data.frame(t = 1:60, y = withr::with_seed(1, cumsum(rnorm(60)) + rnorm(60)))
  for (kernel in list(kernel_matern(0.5), kernel_rq())) {
    fit <- quiet_gp(y ~ t, rows, kernel = kernel, trend = ~0)
    earlier <- vapply(c(10, 35, 60), function(t) {
      past <- rows[seq_len(t - 1), ]
      predict(quiet_gp(y ~ t, past, trend = ~0, start = fit, learn = character()), rows[t, ])
    }, 0)
    found <- forecast.sparse_gp(fit, 1)
    expect_equal(c(found$fitted)[c(10, 35, 60)], unname(earlier), tolerance = 1e-6)
    expect_equal(found$residuals, found$x - found$fitted)
  }
})

test_that("families with zeros are forecast as they are predicted", {
  withr::local_seed(1)
  rows <- data.frame(month = 1:96, sold = rbinom(96, 1, 0.4) * (1 + rpois(96, 6)))
  for (family in list(family_inflated(poisson()), family_hurdle(poisson()))) {
    fit <- quiet_gp(sold ~ month, rows, family = family)
    found <- forecast.sparse_gp(fit, 3, 95)
    expected <- predict(fit, data.frame(month = 97:99), interval = "prediction")
    expect_equal(c(found$mean, found$lower, found$upper), c(expected))
    expect_within(mean(found$fitted, na.rm = TRUE), mean(rows$sold), 0.2)
  }
})

test_that("a panel and other predictors come from `newdata`", {
  rows <- expand.grid(date = as.Date("2024-01-01") + 0:32, shop = c("a", "b", "c"))
  rows$price <- withr::with_seed(1, rnorm(99))
  rows$y <- as.integer(rows$shop) - rows$price + withr::with_seed(2, rnorm(99, sd = 0.2))
  past <- rows$date < as.Date("2024-01-31")
  fit <- quiet_gp(y ~ s(date) + s(price) + (1 | shop), rows[past, ])
  future <- rows[!past & rows$shop != "b", ]
  found <- forecast.sparse_gp(fit, newdata = future[c("shop", "price")])
  expect_named(found$forecast, c("a", "c"))
  table <- as.data.frame(found)
  expect_equal(table$time, future$date)
  expect_equal(table$`Point Forecast`, unname(predict(fit, future)))
  expect_equal(c(found$forecast$c$x), rows$y[past & rows$shop == "c"])
  expect_error(forecast.sparse_gp(fit, 3), "price", class = "leangp_error_argument")
  expect_error(forecast.sparse_gp(fit, 2, newdata = future), class = "leangp_error_argument")
  prices <- future["price"]
  expect_error(forecast.sparse_gp(fit, newdata = prices), "shop", class = "leangp_error_argument")
  all <- forecast.sparse_gp(quiet_gp(y ~ date + shop, rows[past, ]), 3)
  expect_equal(as.data.frame(all)$time, rows$date[!past])
})
