drifting <- function(n, seed, growth = 0) {
  withr::local_seed(seed)
  data.frame(t = seq_len(n), y = 50 + cumsum(rnorm(n, 1, exp(growth * seq_len(n) / n))))
}

test_that("a random walk with a drift is forecast nearly as well as by its own model", {
  found <- vapply(1:12, function(seed) {
    data <- drifting(50, seed)
    fit <- sparse_gp(y ~ t, data[1:40, ])
    ahead <- predict(fit, data[41:50, ], interval = "prediction")
    y <- data$y[41:50]
    own <- data$y[40] + mean(diff(data$y[1:40])) * 1:10
    c(mean(abs(ahead[, 1] - y)), mean(abs(own - y)), mean(y > ahead[, 2] & y < ahead[, 3]))
  }, numeric(3))
  expect_lt(mean(found[1, ]), 1.25 * mean(found[2, ]))
  expect_gt(mean(found[3, ]), 0.9)
})

test_that("evenly spaced times are a series, wherever they stand", {
  data <- transform(drifting(40, 1), z = sin(t^2), uneven = t + sin(t^2) / 2)
  read <- function(formula, rows = TRUE) {
    has_feature(sparse_gp(formula, data[rows, ])$model, "series")
  }
  expect_true(read(y ~ t))
  expect_true(read(y ~ t, -c(5, 17)))
  expect_false(read(y ~ uneven))
  expect_true(read(y ~ s(t)))
  expect_true(read(y ~ s(t) + s(z)))
  expect_false(read(y ~ t, c(1:40, 1:10)))
  expect_output(print(sparse_gp(y ~ t, data)), "Read as a series")
})

test_that("a smooth curve on a grid is not made rough", {
  withr::local_seed(1)
  x <- seq(0, 5, length.out = 150)
  fit <- sparse_gp(y ~ x, data.frame(x, y = sin(2 * x) + rnorm(150, sd = 0.1)))
  expect_lt(sqrt(mean((fitted(fit) - sin(2 * x))^2)), 0.04)
  expect_equal(sigma(fit), 0.1, tolerance = 0.2)
})

test_that("forecasts of a series that varies more as it goes have its latest spread", {
  ratios <- vapply(1:6, function(seed) {
    data <- drifting(80, seed, growth = 2)
    ends <- predict(sparse_gp(y ~ t, data), data.frame(t = 81), interval = "prediction")
    (ends[, "upr"] - ends[, "lwr"]) / (2 * 1.96 * sd(diff(data$y)))
  }, 0)
  expect_gt(stats::median(ratios), 1.4) # the last step's sd is twice that of all steps
})

test_that("a growing season is found on the log scale, and a plain trend is kept off it", {
  withr::local_seed(1)
  t <- 1:144
  truth <- 50 * exp(0.015 * t) * (1 + 0.3 * sinpi(t / 6))
  data <- data.frame(t, y = truth * exp(rnorm(144, sd = 0.03)))
  expect_message(fit <- sparse_gp(y ~ t, data[1:120, ], family = "auto"), "is log-normal")
  expect_lt(max(abs(predict(fit, data[121:144, ]) / truth[121:144] - 1)), 0.08)
  erratic <- data.frame(t = 1:25, y = exp(cumsum(rnorm(25, 0.2, 0.5))))
  fit <- suppressMessages(sparse_gp(y ~ t, erratic, family = "auto"))
  expect_lt(predict(fit, data.frame(t = 31)), 5 * max(erratic$y))
})

test_that("a drift is kept at any number of rows", {
  for (n in c(900, 1500, 6000)) {
    y <- withr::with_seed(n, cumsum(rnorm(n, 0.2)))
    rise <- predict(sparse_gp(ts(y)), data.frame(time = n + 300)) - y[[n]]
    expect_within(rise, 300 * mean(diff(y)), 0.35)
  }
})

test_that("swings and noise that grow with the level are found, and every verb follows them", {
  t <- 1:96
  truth <- (20 + 4 * t) * c(0.7, 1, 1.45, 0.85)
  rows <- data.frame(t, y = truth * exp(withr::with_seed(1, rnorm(96, 0, 0.04))))
  fit <- sparse_gp(y ~ t, rows[1:80, ])
  expect_within(predict(fit, rows[81:88, ]), truth[81:88], 0.03)
  sds <- unname(predict(fit, type = "dispersion"))
  expect_within(sds[c(20, 80)], 0.04 * (20 + 4 * c(20, 80)), 0.35)
  drawn <- withr::with_seed(1, simulate(fit, 2000))
  expect_within(apply(drawn, 1, var), sds^2 + predict(fit, se.fit = TRUE)$se.fit^2, 0.1)
  held <- sparse_gp(y ~ t, rows, start = fit, learn = character())
  added <- quietly(add_rows(fit, rows[81:96, ]))
  expect_equal(moments(added, rows), moments(held, rows), tolerance = 1e-6)
  covariance <- kernel_matrix(fit, rows[1:80, ]) + diag(sds^2 / variance_factor(fit))
  gains <- kernel_matrix(fit, rows[81:88, ], rows[1:80, ]) %*% solve(covariance)
  dense <- coef(fit) + drop(gains %*% (rows$y[1:80] - coef(fit)))
  expect_equal(unname(predict(fit, rows[81:88, ])), unname(dense), tolerance = 1e-6)
})

test_that("a slope in the trend is not also in the kernel", {
  rows <- data.frame(t = 1:240 / 12, month = factor(1:12))
  rows$y <- 0.05 * rows$t + 5 * sinpi(2 * rows$t) + withr::with_seed(1, rnorm(240))
  fit <- sparse_gp(y ~ t, rows, trend = ~t)
  expect_lt(vcov(fit)["t", "t"], 25 * vcov(lm(y ~ t + month, rows))["t", "t"])
})

test_that("a place has a lasting effect beside the shared weather", {
  withr::local_seed(1)
  places <- data.frame(e = runif(60), n = runif(60), site = 1:60, own = rnorm(60))
  rows <- merge(places, data.frame(day = 1:30))
  rows$y <- rows$own + 2 * rows$e + rnorm(30, sd = 2)[rows$day] + rnorm(1800, sd = 0.5)
  held <- rows$site > 30
  means <- gp_average(sparse_gp(y ~ e + n + day, rows[!held, ]), rows[held, ], by = site)
  errors <- (tapply(rows$y[held], rows$site[held], mean) - means$fit) / means$se.fit
  expect_lt(sd(errors), 1.5)
})
