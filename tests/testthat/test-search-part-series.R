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

test_that("only evenly spaced times that stand alone are a series", {
  data <- transform(drifting(40, 1), z = sin(t^2), uneven = t + sin(t^2) / 2)
  read <- function(formula, rows = TRUE) {
    has_feature(sparse_gp(formula, data[rows, ])$model, "series")
  }
  expect_true(read(y ~ t))
  expect_true(read(y ~ t, -c(5, 17)))
  expect_false(read(y ~ uneven))
  expect_false(read(y ~ t + z))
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
