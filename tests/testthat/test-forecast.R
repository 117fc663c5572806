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

test_that("forecasts at given times are dated there, or not at all", {
  skip_if_not_installed("generics")
  fit <- sparse_gp(window(ldeaths, end = c(1978, 12)))
  at <- function(months) generics::forecast(fit, newdata = data.frame(time = 1979 + months / 12))
  expect_equal(c(time(at(6:8)$mean)), 1979 + 6:8 / 12)
  expect_false(is.ts(at(c(0, 2, 7))$mean))
})

test_that("other clocks go on, and a series' frequency is that of its cycle", {
  skip_if_not_installed("generics")
  noise <- withr::with_seed(1, rnorm(39))
  after <- function(t, y = cumsum(noise)) generics::forecast(sparse_gp(y ~ t, data.frame(t, y)), 2)
  days <- as.Date("2023-01-02") + 0:90
  thrice <- days[format(days, "%u") %in% c(1, 3, 5)]
  expect_equal(format(after(thrice)$times), c("2023-04-03", "2023-04-05"))
  firsts <- seq(as.Date("2020-01-01"), by = "month", length.out = 40)
  thirtieths <- pmin(firsts[-40] + 29, firsts[-1] - 1)
  expect_equal(format(after(thirtieths)$times), c("2023-04-30", "2023-05-30"))
  expect_equal(after(days[1:39] - days[[1]])$times, as.difftime(39:40, units = "days"))
  working <- days[format(days, "%u") < 6][1:39]
  expect_equal(frequency(after(working, noise + 9 * (format(working, "%u") == 1))$x), 5)
  expect_equal(frequency(after(days[[1]] + 7 * 1:39)$x), 1)
})

test_that("a panel is forecast at new places, with a weight for each", {
  skip_if_not_installed("generics")
  rows <- expand.grid(day = as.Date("2020-01-01") + 1:20, x = c(1, 2.5, 4, 7))
  rows$y <- rows$x + withr::with_seed(1, cumsum(rnorm(20)) + rnorm(80, 0, 0.3))
  fit <- sparse_gp(y ~ x + day, rows)
  found <- generics::forecast(fit, 2, 95, newdata = data.frame(x = 5:6), weights = c(1, 4))
  future <- data.frame(x = 6, day = max(rows$day) + 1:2)
  ends <- predict(fit, future, interval = "prediction", weights = 4)
  expect_equal(c(found$forecast[[2]]$upper), unname(ends[, 3]))
})

test_that("time is the kernel's, though the trend uses it too, and a series can be added to", {
  skip_if_not_installed("generics")
  rows <- data.frame(date = as.Date("2024-01-01") + 0:69, promo = c(0, 0, 1, 0, 1))
  rows$y <- rows$promo + withr::with_seed(1, cumsum(rnorm(70)))
  fit <- sparse_gp(y ~ date, rows, trend = ~ weekdays(date) + promo)
  found <- generics::forecast(fit, newdata = data.frame(promo = 0:1))
  expect_equal(found$times, max(rows$date) + 1:2)
  longer <- quietly(add_rows(sparse_gp(Nile), ts(c(900, 950), start = 1971)))
  expect_equal(generics::forecast(longer, 1)$times, 1973)
})

test_that("an exposure or a stage does not name a series", {
  skip_if_not_installed("generics")
  rows <- expand.grid(t = 1:30, shop = c("a", "b"))
  rows <- transform(rows, exposure = 10 * as.integer(shop), stage = paste(shop, t > 15))
  rows$y <- withr::with_seed(1, rpois(60, 2 * rows$exposure))
  fit <- quietly(sparse_gp(y ~ t + shop + offset(log(exposure)), rows, family = poisson))
  future <- data.frame(shop = "a", exposure = c(10, 10, 30))
  found <- as.data.frame(generics::forecast(fit, newdata = future))
  expect_equal(found$`Point Forecast`, unname(predict(fit, cbind(future, t = 31:33))))
  fit <- quietly(sparse_gp(y ~ t + shop + stage, rows))
  found <- generics::forecast(fit, newdata = data.frame(shop = "a", stage = rep("a TRUE", 2)))
  expect_equal(as.data.frame(found)$time, 31:32)
})
