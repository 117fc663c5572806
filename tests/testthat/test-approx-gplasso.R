data <- toy_data(80)
new <- toy_data(9, seed = 2)
kernel <- dense_kernel("matern12")
noise <- 0.09 / data$w

# nolint start: object_usage_linter. Columns are found in the data.
fit_lasso <- function(approx, trend = ~0, rows = data, type = "matern12") {
  sparse_gp(y ~ a + b, rows, approx, package_kernel(type), trend, 0.3, character(), weights = w)
}
# nolint end

path_weights <- function(path, knot, n = nrow(data)) {
  replace(numeric(n), path$rows[[knot]], path$weights[[knot]])
}

expect_optimal_path <- function(path, k, y = data$y, variance = noise) {
  slope <- 2 * drop(k %*% (y / variance))
  curvature <- 2 * (k + k %*% (k / variance))
  faults <- vapply(seq_len(nrow(path)), function(knot) {
    alpha <- path_weights(path, knot, nrow(k))
    pull <- slope - drop(curvature %*% alpha)
    lambda <- path$lambda[[knot]]
    max(abs(pull) - lambda, abs(pull - lambda * sign(alpha))[alpha != 0])
  }, 0)
  testthat::expect_lt(max(faults), 1e-9 * path$lambda[[1]])
}

test_that("every knot meets the optimality conditions, at full and at low rank", {
  for_each_instruction_set(function() {
    path <- lasso_path(fit_lasso(approx_gplasso(lambda = 0, rank = Inf)))
    expect_true(any(diff(path$size) <= 0))
    expect_optimal_path(path, kernel(data))
  })
  pivots <- inducing_points(fit_lasso(approx_icf(30)))
  path <- lasso_path(fit_lasso(approx_gplasso(20, rank = 30)))
  expect_optimal_path(path, dense_low_rank(kernel, pivots)(data))
})

test_that("paths that outgrow the cache of columns stay optimal", {
  many <- toy_data(700)
  path <- lasso_path(fit_lasso(approx_gplasso(150, rank = Inf), rows = many))
  expect_identical(path$size[[nrow(path)]], 150L)
  expect_optimal_path(path, kernel(many), many$y, 0.09 / many$w)
})

test_that("the path agrees with the lars package", {
  skip_if_not_installed("lars")
  design <- rbind(kernel(data) / sqrt(noise), chol(kernel(data)))
  theirs <- lars::lars(
    design, c(data$y / sqrt(noise), 0 * data$y),
    normalize = FALSE, intercept = FALSE
  )
  path <- lasso_path(fit_lasso(approx_gplasso(30, rank = Inf)))
  expect_equal(path$lambda, 2 * theirs$lambda[seq_len(nrow(path))], tolerance = 1e-7)
  expect_equal(path_weights(path, nrow(path)), unname(theirs$beta[nrow(path), ]), tolerance = 1e-6)
})

test_that("no penalty at full rank gives the exact mean, as does the full factor", {
  exact <- fit_lasso("exact", ~a)
  for (approx in list(
    approx_gplasso(lambda = 1e-9, rank = Inf, refit = FALSE), approx_icf(Inf),
    approx_gplasso(lambda = 1e-9, rank = Inf, refit = FALSE, factor = "nystrom")
  )) {
    fit <- fit_lasso(approx, ~a)
    expect_equal(predict(fit, new), predict(exact, new), tolerance = 1e-6)
    expect_equal(coef(fit), coef(exact), tolerance = 1e-6)
  }
})

test_that("the low-rank baseline and the refit match dense computations", {
  fit <- fit_lasso(approx_icf(15))
  q <- dense_low_rank(kernel, inducing_points(fit))(data)
  expect_equal(
    predict(fit, new), drop(kernel(new, data) %*% solve(q + diag(noise), data$y)),
    tolerance = 1e-6
  )
  fit <- fit_lasso(approx_gplasso(12), ~a)
  expect_matches_dense(
    fit, new, dense_method("dtc", data, new, kernel, inducing_points(fit), noise, ~a),
    variance = "dtc"
  )
})

test_that("any point of a path equals the fit that stops there", {
  long <- fit_lasso(approx_gplasso(30, refit = FALSE), ~1)
  path <- lasso_path(long)
  lambda <- mean(path$lambda[20:21])
  stopped <- fit_lasso(approx_gplasso(lambda = lambda, refit = FALSE), ~1)
  expect_equal(predict(lasso_at(long, lambda = lambda), new), predict(stopped, new))
  refitted <- lasso_at(long, m = 10, refit = TRUE)
  expect_equal(
    predict(refitted, new),
    predict(fit_lasso(approx_dtc(inducing = inducing_points(refitted)), ~1), new)
  )
  expect_identical(nrow(inducing_points(refitted)), 10L)
  expect_message(lasso_at(long, m = 31), class = "leangp_message_size")
  expect_error(lasso_at(long), class = "leangp_error_argument")
  expect_error(lasso_path(fit_lasso("exact")), class = "leangp_error_unsupported")
  expect_output(print(path), "knots")
})

test_that("lambda is in the response's units, and a huge one leaves the trend", {
  fit <- function(scale, lambda = 5) {
    sparse_gp(
      I(y * scale) ~ a + b, data, approx_gplasso(lambda = lambda * scale, refit = FALSE),
      package_kernel(signal_sd = scale),
      noise_sd = 0.3 * scale, learn = character()
    )
  }
  expect_equal(predict(fit(1000), new), 1000 * predict(fit(1), new), tolerance = 1e-6)
  empty <- fit(1, 1e9)
  expect_equal(predict(empty, new, se.fit = TRUE)$fit, rep(coef(empty)[[1]], 9))
})

test_that("the bounds bracket the exact variance, and conjugate gradients reach it", {
  for (trend in c(~0, ~a)) {
    fit <- fit_lasso(approx_gplasso(25), trend, type = "se")
    exact <- predict(fit_lasso("exact", trend, type = "se"), new, se.fit = TRUE)$se.fit
    by <- function(...) predict(fit, new, se.fit = TRUE, ...)$se.fit
    expect_true(all(by(variance = "lower") <= exact & exact <= by(variance = "upper", steps = 20)))
    expect_gt(mean(by(variance = "lower") / exact), 0.2)
    expect_equal(by(variance = "upper", steps = 80), exact)
    expect_equal(by(variance = "cg"), exact, tolerance = 1e-6)
  }
  expect_error(
    predict(fit, new, cov.fit = TRUE, variance = "cg"),
    class = "leangp_error_unsupported"
  )
})

test_that("ties, repeated rows and sizes beyond the rank end cleanly", {
  copies <- data[rep(1:6, 5), ]
  expect_message(fit <- fit_lasso(approx_gplasso(20), rows = copies), class = "leangp_message_size")
  expect_equal(predict(fit, new), predict(fit_lasso("exact", rows = copies), new), tolerance = 1e-6)
  grid <- expand.grid(a = 1:5, b = 14 * (1:5), y = 1, w = 1)
  path <- lasso_path(fit_lasso(approx_gplasso(lambda = 1e-6, rank = Inf), rows = grid))
  expect_optimal_path(path, kernel(grid), grid$y, 0.09)
  smooth <- kernel_se(c(30, 500), 1)
  expect_message(fit_fixed(data, approx_gplasso(60), smooth), class = "leangp_message_size")
})

test_that("validation chooses a small size that predicts nearly as well as the exact GP", {
  withr::local_seed(1)
  many <- toy_data(500)
  test <- toy_data(500, seed = 5)
  error <- function(fit) sqrt(mean((predict(fit, test) - test$y)^2))
  fit <- sparse_gp(y ~ a + b, many, "gplasso")
  expect_lt(nrow(inducing_points(fit)), 80)
  expect_lt(error(fit), 1.15 * error(sparse_gp(y ~ a + b, many, "exact")))
})

test_that("the trend has no penalty, so the path starts from the best trend and stays optimal", {
  fit <- fit_lasso(approx_gplasso(25, rank = Inf, refit = FALSE), ~a)
  path <- lasso_path(fit)
  k <- kernel(data)
  for (knot in c(1, 4, nrow(path))) {
    alpha <- path_weights(path, knot)
    rest <- lm(drop(y - k %*% alpha) ~ a, data, weights = w)
    expect_equal(coef(lasso_at(fit, lambda = path$lambda[[knot]])), coef(rest))
    pull <- 2 * drop(k %*% (residuals(rest) / noise - alpha))
    expect_equal(max(abs(pull)), path$lambda[[knot]])
    expect_equal(pull[alpha != 0], path$lambda[[knot]] * sign(alpha[alpha != 0]))
  }
})

test_that("the default variance is the expected squared error under the exact GP, in every verb", {
  rows <- toy_data(80)
  new <- toy_data(6, 2)
  exact <- predict(fit_fixed(rows, "exact"), new, cov.fit = TRUE)
  fit <- fit_fixed(rows, approx_gplasso(8))
  found <- predict(fit, new, se.fit = TRUE, cov.fit = TRUE)
  expect_equal(found$cov.fit, exact$cov.fit + tcrossprod(found$fit - exact$fit), tolerance = 1e-5)
  expect_equal(found$se.fit^2, diag(found$cov.fit), ignore_attr = TRUE)
  expect_equal(gp_average(fit, new)$se.fit^2, mean(found$cov.fit))
  draws <- simulate(fit, 4000, 1, new, noise = FALSE)
  expect_equal(unname(apply(draws, 1, sd)), found$se.fit, tolerance = 0.05)
})

test_that("conjugate gradients find the exact variances, or say that they have not", {
  rows <- toy_data(300)
  exact <- predict(fit_fixed(rows, "exact", noise_sd = 0.002), rows[1:9, ], TRUE)$se.fit
  fit <- fit_fixed(rows, approx_gplasso(10), noise_sd = 0.002)
  expect_equal(predict(fit, rows[1:9, ], TRUE, variance = "cg")$se.fit, exact, tolerance = 0.01)
  poor <- fit_fixed(rows, approx_gplasso(5, rank = 8), noise_sd = 0.002)
  expect_error(
    predict(poor, rows[1:9, ], TRUE, variance = "cg", steps = 5), class = "leangp_error_convergence"
  )
})

test_that("a variance does not depend on which rank was asked about before", {
  fit <- fit_fixed(toy_data(80), approx_gplasso(8))
  coarse <- fit
  coarse$approx$rank_limit <- 9L
  errors <- function(fit) predict(fit, toy_data(6, 2), se.fit = TRUE)$se.fit
  trim_factor_cache(0)
  alone <- errors(coarse)
  expect_gt(max(abs(errors(fit) / alone - 1)), 0.01)
  expect_identical(errors(coarse), alone)
})
