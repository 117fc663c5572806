data <- toy_data()

test_that("intervals hold on few rows and many inputs", {
  for (size in list(c(15, 1), c(40, 100), c(150, 30))) {
    covered <- vapply(1:8, function(seed) {
      rows <- uniform_rows(size[[1]] + 300, size[[2]], function(x) 2 * sin(5 * x[, 1]), 1, seed)
      fit <- quietly(sparse_gp(y ~ ., rows[-(1:300), ]))
      gp_scores(fit, rows[1:300, ])[["coverage"]]
    }, 0)
    expect_equal(mean(covered), 0.94, tolerance = 0.05)
  }
})

test_that("parameters count for more by the kurtosis of the leave-one-out errors", {
  set.seed(1)
  data <- data.frame(x = runif(150))
  data$y <- sin(6 * data$x) + rnorm(150, sd = ifelse(data$x < 0.25, 0.5, 0.05))
  fit <- sparse_gp(y ~ x, data, approx_exact(), kernel_se(0.2, 1), ~0, 0.2, character())
  precision <- solve(exp(-as.matrix(dist(data$x / 0.2))^2 / 2) + diag(0.04, 150))
  errors <- drop(precision %*% data$y) / sqrt(diag(precision))
  expected <- (mean(errors^4) / mean(errors^2)^2 - 1) / 2
  expect_gt(expected, 3)
  found <- exact_errors(training_model(fit), at_work(gp_control()))
  expect_equal(chance_factor(found), min(expected, 5))
})

test_that("intervals are wider where a searched kernel meets heavy tails", {
  set.seed(1)
  data <- data.frame(a = runif(200), b = runif(200), c = runif(200))
  truth <- sin(7 * data$a) + cos(9 * data$b) + abs(data$c - 0.5)
  df <- function(sd) {
    data$y <- truth + rnorm(200, sd = sd)
    interval_df(quietly(sparse_gp(y ~ ., data)))
  }
  expect_lt(df(ifelse(runif(200) < 0.2, 0.3, 0.03)), df(0.14) - 20)
})

test_that("noise is not mistaken for signal among more inputs than rows", {
  sds <- vapply(2:7, function(seed) {
    withr::local_seed(seed)
    sigma(quietly(sparse_gp(matrix(rnorm(35 * 80), 35), rnorm(35))))
  }, 0)
  expect_gt(stats::median(sds), 0.7)
  expect_lt(max(sds), 1.5)
})
