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

test_that("a long series keeps three cycles", {
  k <- 1:6000
  truth <- 3 * sinpi(k / 6) + 2 * (k %% 84 > 60) + 4 * cospi(2 * k / 1461)
  y <- truth + withr::with_seed(1, c(arima.sim(list(ar = 0.7), 6000, sd = 0.5)))
  at <- as.POSIXct("2021-01-01", "UTC") + 7200 * k
  declared <- kernel_auto(as.difftime(1461 * 2, units = "hours"))
  fit <- sparse_gp(y ~ at, data.frame(at, y)[1:5500, ], kernel = declared)
  expect_equal(sort(periods_of(fit)) / 7200, c(12, 84, 1461))
  expect_lt(rmse(predict(fit, data.frame(at = at[-(1:5500)])), truth[-(1:5500)]), 0.5)
})

test_that("a harmonic is not taken for the period", {
  t <- 1:400
  y <- sinpi(2 * t / 17) / 2 + 2 * cospi(6 * t / 17) + withr::with_seed(1, rnorm(400, sd = 0.5))
  expect_equal(periods_of(sparse_gp(y ~ t, data.frame(t, y))), 17)
})

test_that("a cycle is found in `s()` and beside other predictors", {
  rows <- data.frame(year = c(time(nottem)), y = c(nottem), z = withr::with_seed(1, rnorm(240)))
  for (formula in c(y ~ s(year), y ~ year + z, y ~ s(year) + s(z))) {
    fit <- sparse_gp(formula, rows[1:216, ])
    expect_lt(rmse(predict(fit, rows[217:240, ]), rows$y[217:240]), 2.8)
  }
  expect_setequal(colnames(predict(fit, type = "terms")), c("s(year)", "s(z)"))
})

test_that("the series of a panel may each have their own cycle", {
  months <- seq(as.Date("2015-01-01"), by = "month", length = 60)
  rows <- expand.grid(date = months, id = factor(1:6))
  truth <- 3 * as.integer(rows$id) + 3 * sinpi(2 * (1:60 / 12 + as.integer(rows$id) / 6))
  rows$y <- truth + withr::with_seed(1, rnorm(360, sd = 0.5))
  past <- rows$date < as.Date("2019-01-01")
  for (formula in c(y ~ date + id, y ~ s(date, by = id))) {
    fit <- sparse_gp(formula, rows[past, ])
    expect_lt(rmse(predict(fit, rows[!past, ]), truth[!past]), 0.5)
    expect_output(print(fit), "for each value of id")
  }
})

test_that("periods that cannot be used are refused", {
  rows <- data.frame(t = 1:50, z = sin((1:50)^2), u = cos((1:50)^2), y = sqrt(1:50))
  expect_error(kernel_auto(-1), class = "leangp_error_argument")
  for (periods in list(1, 80, as.difftime(7, units = "days"))) {
    kernel <- kernel_auto(periods)
    expect_error(sparse_gp(y ~ t, rows, kernel = kernel), class = "leangp_error_argument")
  }
  expect_error(sparse_gp(y ~ z + u, rows, kernel = kernel_auto(7)), class = "leangp_error_argument")
})

test_that("a period is not taken for a whole multiple of it, nor alternating noise for a cycle", {
  for (period in c(4.4, 9.3, 12.42)) {
    y <- sinpi(2 * 1:336 / period) + withr::with_seed(1, rnorm(336, 0, 0.1))
    expect_within(hyperparameters(sparse_gp(ts(y)))[["season1.period"]], period, 0.005)
  }
  found <- vapply(1:6, function(seed) {
    y <- withr::with_seed(seed, arima.sim(list(ar = -0.6), 150))
    has_feature(quietly(sparse_gp(y))$model, "seasons")
  }, NA)
  expect_lte(sum(found), 1)
})

test_that("a cycle may differ from place to place", {
  withr::local_seed(1)
  rows <- merge(data.frame(x = runif(8, 0, 10), y = runif(8, 0, 10)), data.frame(t = 1:60))
  truth <- (rows$x - 3) * sinpi(rows$t / 6)
  rows$z <- truth + rnorm(480, 0, 0.3)
  past <- rows$t <= 48
  found <- predict(sparse_gp(z ~ x + y + t, rows[past, ]), rows[!past, ])
  expect_lt(sqrt(mean((found - truth[!past])^2)), 0.3)
})

test_that("a cycle is kept beside correlated slopes, and when basis functions are asked for", {
  rows <- expand.grid(t = 1:42, g = letters[1:4])
  rows$y <- as.integer(rows$g) + sinpi(2 * rows$t / 7) + withr::with_seed(1, rnorm(168, 0, 0.2))
  expect_true(has_feature(quietly(sparse_gp(y ~ s(t) + (t | g), rows))$model, "seasons"))
  expect_true(has_feature(sparse_gp(y ~ t, rows, approx_basis(), kernel_auto())$model, "seasons"))
  rows[c("u", "v")] <- withr::with_seed(2, runif(336))
  expect_error(
    sparse_gp(y ~ s(u) + s(v), rows, kernel = kernel_auto(periods = 0.2)),
    class = "leangp_error_argument"
  )
})

test_that("a calendar's period does not claim a cycle near one of its harmonics", {
  for (period in c(6.2, 13)) {
    y <- sinpi(2 * 1:144 / period) + withr::with_seed(1, rnorm(144, 0, 0.25))
    found <- hyperparameters(sparse_gp(ts(y, frequency = 12)))[["season1.period"]]
    expect_within(12 * found, period, 0.01)
  }
})

test_that("maps that are drawn afresh each day have no cycle", {
  for (seed in 1:3) {
    withr::local_seed(seed)
    places <- data.frame(x = runif(15), y = runif(15))
    rows <- merge(places, data.frame(date = as.Date("2024-01-01") + 1:24))
    rows$v <- c(crossprod(chol(exp(-as.matrix(dist(places)) / 0.5)), matrix(rnorm(360), 15)))
    cycles <- node_of(quietly(sparse_gp(v ~ x + y + date, rows))$model)$cycles
    expect_null(unlist(lapply(cycles, `[[`, "by")))
  }
})
