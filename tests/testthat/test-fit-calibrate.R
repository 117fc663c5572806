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

test_that("standardised leave-one-out errors are the dense ones, from blocks or from neighbours", {
  set.seed(1)
  data <- data.frame(x = runif(45))
  data$y <- sin(6 * data$x) + rnorm(45, sd = 0.2)
  fit <- sparse_gp(y ~ x, data, approx_exact(), kernel_se(0.2, 1), ~0, 0.2, character())
  precision <- solve(exp(-as.matrix(dist(data$x / 0.2))^2 / 2) + diag(0.04, 45))
  errors <- unname(drop(precision %*% data$y) / sqrt(diag(precision)))
  model <- training_model(fit)
  expect_equal(left_out_standardised(model, on_threads(1)), errors)
  expect_equal(left_out_standardised(placing(model, block_count = NULL), on_threads(1)), errors)
})

test_that("intervals grow to cover errors whose tails are heavier than the normal's", {
  normal <- qnorm(ppoints(2000))
  expect_equal(tail_factor(normal), 1)
  expect_equal(tail_factor(1.5 * normal), 1.5, tolerance = 0.03)
  for (n in c(400, 2500)) {
    set.seed(1)
    data <- data.frame(a = runif(n + 4000), b = runif(n + 4000))
    # One row in eight has most of the noise, so the normal's 95% interval covers only 0.9.
    data$y <- sin(7 * data$a) + data$b + rnorm(n + 4000, sd = 0.02) +
      sample(c(-0.3, 0.3, rep(0, 14)), n + 4000, TRUE) * runif(n + 4000, 0.5, 1.5)
    fit <- quietly(sparse_gp(y ~ ., data[1:n, ]))
    expect_gt(gp_scores(fit, data[-(1:n), ])[["coverage"]], 0.925)
  }
})

test_that("a trend that least squares gets wrong does not widen the intervals", {
  data <- uniform_rows(1500, 2, function(x) 3 * sin(4 * x[, 1]) + x[, 2], 0.1)
  data$z <- data$y + withr::with_seed(2, rnorm(1500))
  data$y <- 3 * sin(4 * data$X1) + data$X2 + withr::with_seed(3, rnorm(1500, sd = 0.1))
  data$g <- factor(c("rare", rep(c("a", "b"), length.out = 1499)))
  fit <- withr::with_seed(1, sparse_gp(y ~ X1 + X2, data, trend = ~ z + g))
  expect_within(sigma(fit), 0.1, 0.1)
})

test_that("noise is not mistaken for signal among more inputs than rows", {
  sds <- vapply(2:7, function(seed) {
    withr::local_seed(seed)
    sigma(quietly(sparse_gp(matrix(rnorm(35 * 80), 35), rnorm(35))))
  }, 0)
  expect_gt(stats::median(sds), 0.7)
  expect_lt(max(sds), 1.5)
})
