test_that("a zone's offset changes with its clocks", {
  times <- as.POSIXct(c("2023-03-26 00:59:59", "2023-03-26 01:00:00", NA), tz = "UTC")
  expect_equal(clock_offset(times, "Europe/Berlin"), c(3600, 7200, 0))
  expect_equal(clock_offset(times[1] + 0.5, "America/New_York"), -4 * 3600)
})

hourly <- function(clock_zone) {
  t <- seq(as.POSIXct("2023-03-14", tz = "Europe/Berlin"), by = "hour", length.out = 24 * 19)
  truth <- 5 * exp(-(as.POSIXlt(t, clock_zone)$hour - 8)^2 / 3)
  data.frame(t, truth, y = truth + withr::with_seed(1, rnorm(length(t), sd = 0.3)))
}

test_that("a daily cycle follows the local clock past a change that it has not seen", {
  data <- hourly("Europe/Berlin")
  fit <- sparse_gp(y ~ t, data[1:264, ])
  late <- data[385:456, ]
  expect_lt(sqrt(mean((predict(fit, late) - late$truth)^2)), 0.3)
  expect_output(print(fit), "on the local clock")
  elsewhere <- data.frame(t = .POSIXct(late$t, "Asia/Tokyo"))
  expect_equal(unname(predict(fit, elsewhere)), unname(predict(fit, late)))
})

test_that("a cycle that ignores a change of the clocks is left on the sun's time", {
  fit <- sparse_gp(y ~ t, hourly("UTC"))
  expect_false(node_of(fit$model)$cycles[[1]]$local)
})

test_that("`s(date)` keeps its week", {
  withr::local_seed(1)
  data <- expand.grid(date = as.Date("2023-01-02") + 0:83, store = letters[1:3])
  truth <- 3 * as.integer(data$store) + c(0, -1, -1, 0, 2, 5, 3)[as.integer(data$date) %% 7 + 1]
  data$y <- truth + rnorm(nrow(data))
  early <- data$date < as.Date("2023-03-13")
  fit <- sparse_gp(y ~ s(date) + (1 | store), data[early, ])
  expect_lt(sqrt(mean((predict(fit, data[!early, ]) - truth[!early])^2)), 0.5)
  expect_output(print(fit), "period 7 days")
  terms <- predict(fit, type = "terms")
  expect_setequal(colnames(terms), c("season1", "s(date)", "(1 | store)"))
  expect_equal(rowSums(terms) + attr(terms, "constant"), fitted(fit), tolerance = 1e-6)
  held <- sparse_gp(y ~ s(date) + (1 | store), data[early, ], start = fit, learn = character())
  expect_equal(fitted(held), fitted(fit), tolerance = 1e-6)
})

test_that("weather that stations share is not a cycle", {
  withr::local_seed(5)
  data <- merge(data.frame(lon = runif(12, 0, 3), lat = runif(12, 45, 48)), data.frame(day = 1:55))
  weather <- 2 * c(arima.sim(list(ar = 0.6), 55))
  data$y <- sin(data$lon) + weather[data$day] + rnorm(660, 0, 0.3)
  data$date <- as.Date("2022-01-01") + data$day
  fit <- sparse_gp(y ~ lon + lat + date, data[data$day <= 45, ])
  expect_false(has_feature(fit$model, "seasons"))
})
