data <- toy_data()

test_that("intervals hold on few rows and many inputs", {
  for (size in list(c(15, 1), c(40, 100), c(60, 55), c(150, 30))) {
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
  expect_equal(sampled_errors(fit, fit$data)$errors, errors)
  fit$model <- placing(fit$model, block_count = NULL)
  expect_equal(sampled_errors(fit, fit$data)$errors, errors)
})

test_that("intervals grow to cover errors whose tails are heavier than the normal's", {
  normal <- qnorm(ppoints(2000))
  expect_lt(tail_factor(normal), 1)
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

uneven_rows <- function(n, seed) {
  rows <- uniform_rows(n, 2, function(x) 0 * x[, 1], 1, seed)
  truth <- sin(4 * rows$X2) + 2 * rows$X1
  data.frame(rows[c("X1", "X2")], truth, y = truth + rows$y * 0.1 * 10^rows$X1)
}

test_that("intervals hold in each fifth of the noise's range, by every route to the errors", {
  new <- uneven_rows(4000, 1)
  for (case in list(list(y ~ X1 + X2, 280), list(y ~ s(X1) + s(X2), 3000))) {
    for (approx in list(approx_auto(), approx_vecchia())) {
      fit <- sparse_gp(case[[1]], uneven_rows(case[[2]], 2), approx, kernel_auto())
      ends <- predict(fit, new, interval = "prediction")
      covered <- tapply(new$y > ends[, 2] & new$y < ends[, 3], cut(new$X1, 5), mean)
      expect_gt(min(covered), 0.88)
      expect_lt(max(covered), 0.995)
    }
  }
})

test_that("calibration changes no mean or parameter, and every verb follows it", {
  rows <- uneven_rows(280, 2)
  fit <- sparse_gp(y ~ X1 + X2, rows)
  at <- data.frame(X1 = c(0.05, 0.5, 0.95), X2 = 0.3)
  covariance <- kernel_matrix(fit, rows) + diag(sigma(fit)^2, nrow(rows))
  gains <- kernel_matrix(fit, at, rows) %*% solve(covariance)
  dense <- coef(fit) + drop(gains %*% (rows$y - coef(fit)))
  found <- predict(fit, at, se.fit = TRUE, cov.fit = TRUE)
  expect_equal(unname(found$fit), unname(dense), tolerance = 1e-6)
  sds <- predict(fit, at, type = "dispersion")
  expect_within(sds, 0.1 * 10^at$X1, 0.4)
  total <- sqrt(found$se.fit^2 + sds^2)
  ends <- predict(fit, at, interval = "prediction")
  expect_equal(ends[, 3] - ends[, 1], total * qt(0.975, interval_df(fit)))
  expect_equal(diag(found$cov.fit), found$se.fit^2, ignore_attr = TRUE)
  expect_within(apply(simulate(fit, 4000, 1, at), 1, sd), total, 0.05)
  expect_within(apply(simulate(fit, 4000, 1, at, noise = FALSE), 1, sd), found$se.fit, 0.05)
  expect_equal(gp_average(fit, at)$se.fit, sqrt(mean(found$cov.fit)))
  nlpd <- gp_scores(fit, cbind(at, y = found$fit))[["nlpd"]]
  expect_equal(nlpd, mean(log(total)) - dt(0, interval_df(fit), log = TRUE))
  held <- sparse_gp(y ~ X1 + X2, rows, start = fit, learn = character())
  expect_equal(predict(held, at, type = "dispersion"), sds)
  expect_within(predict(update(fit, start = fit), at, type = "dispersion"), sds, 0.05)
})

test_that("even noise gets no shape, though left-out means give the responses away", {
  shaped <- vapply(1:12, function(seed) {
    rows <- uniform_rows(c(35, 200)[[1 + seed %% 2]], 12, function(x) 0 * x[, 1], 1, seed)
    !is.null(quietly(sparse_gp(y ~ ., rows))$calibration$shape)
  }, NA)
  expect_lte(sum(shaped), 1)
})

test_that("repeated inputs show how their noise differs", {
  rows <- data.frame(dose = rep(1:5, 60))
  rows$y <- withr::with_seed(1, rnorm(300, log(rows$dose), rows$dose / 10))
  sds <- predict(sparse_gp(y ~ dose, rows), data.frame(dose = c(1, 5)), type = "dispersion")
  expect_within(sds, c(0.1, 0.5), 0.35)
})

test_that("noise may differ by a trend's factor or a group, and a new group's is the mean", {
  rows <- uniform_rows(400, 1, function(x) 0 * x[, 1], 1)
  rows[c("f", "g")] <- list(c("p", "q"), rep(letters[1:4], each = 100))
  at <- data.frame(x = 0.5, f = c("p", "q"), g = c("a", "z"))
  fit <- sparse_gp(sin(6 * x) + y * ifelse(f == "p", 0.2, 1) ~ x, rows, trend = ~f)
  expect_within(predict(fit, at, type = "dispersion"), c(0.2, 1), 0.25)
  expect_match(check_row(fit, "constant_noise")$advice, "dispersion = ~ f")
  rows$y <- sin(6 * rows$x) + rows$y * ifelse(rows$g < "c", 0.2, 1)
  sds <- predict(sparse_gp(y ~ x + g, rows), at, type = "dispersion", allow_new_levels = TRUE)
  expect_within(sds, c(0.2, sqrt(0.52)), 0.3)
})

test_that("a shape leaves alone the errors that rows share", {
  rows <- uneven_rows(400, 3)
  rows$g <- letters[1:8]
  rows$y <- rows$y + 5 * withr::with_seed(1, rnorm(8))
  fit <- sparse_gp(y ~ s(X1) + s(X2) + (1 | g), rows)
  at <- data.frame(X1 = c(0.1, 0.9), X2 = 0.5)
  covariance <- predict(fit, at, cov.fit = TRUE, re.form = NA)$cov.fit
  expect_false(is.null(fit$calibration$shape))
  expect_lt(sqrt(sum(covariance * c(1, -1, -1, 1))), 0.15)
})

test_that("each of several responses, and each of many levels, has its own noise", {
  rows <- uneven_rows(400, 4)
  rows$even <- rows$truth + withr::with_seed(1, rnorm(400, 0, 0.5))
  fit <- sparse_gp(cbind(y, even) ~ X1 + X2, rows)
  ends <- predict(fit, data.frame(X1 = c(0.1, 0.9), X2 = 0.5), interval = "prediction")
  growth <- function(name) unname(diff(ends[2, name, 2:3]) / diff(ends[1, name, 2:3]))
  expect_gt(growth("y"), 3)
  expect_within(growth("even"), 1, 0.25)
  rows <- data.frame(g = factor(1:20), x = seq(0, 1, length.out = 1000))
  rows$y <- withr::with_seed(1, rnorm(1000, rows$x, c(0.2, 1)))
  sds <- predict(sparse_gp(y ~ x + g, rows), rows[1:20, ], type = "dispersion")
  expect_within(sds, rep(c(0.2, 1), 10), 0.5)
})
