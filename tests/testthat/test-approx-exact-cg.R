data <- toy_data(400)
new <- toy_data(12, seed = 2)
tight <- approx_exact("cg", tol = 1e-5)

fit_weighted <- function(approx, trend = ~ a + b, rows = data, ...) {
  sparse_gp(
    y ~ a + b, rows, approx, package_kernel("matern32"), trend, 0.05, character(),
    weights = rows$w, ...
  )
}

dense_weighted <- function(trend) {
  dense_method("exact", data, new, dense_kernel("matern32"), NULL, 0.05^2 / data$w, trend)
}

test_that("the streamed product is the kernel matrix's, for few columns and for many", {
  rows <- toy_data(700)
  model <- training_model(fit_weighted("exact", rows = rows))
  covariance <- dense_kernel("matern32")(rows) + diag(0.05^2 / rows$w)
  for (count in c(1, 3, 9)) {
    columns <- matrix(sin(seq_len(700 * count)), 700)
    found <- times_covariance(model, columns, 2L)
    expect_equal(found, covariance %*% columns, ignore_attr = TRUE)
    expect_identical(times_covariance(model, columns, 1L), found)
  }
})

test_that("with all earlier rows as neighbours, the preconditioner is the kriging precision", {
  rows <- data[1:60, ]
  model <- training_model(fit_weighted(approx_vecchia(neighbours = 59), rows = rows))
  inverse <- make_preconditioner(model, at_work(gp_control()))
  withr::defer(inverse$release())
  precision <- solve(dense_kernel("matern32")(rows) + diag(0.05^2 / rows$w))
  h <- cbind(1, rows$a, rows$b)
  precision <- precision - precision %*% h %*% solve(t(h) %*% precision %*% h, t(h) %*% precision)
  expect_equal(inverse$times(cbind(rows$y)), precision %*% rows$y, tolerance = 1e-6)
})

test_that("means and coefficients are the exact GP's, with weights and any trend", {
  for (trend in c(~0, ~1, ~ a + b)) {
    fit <- fit_weighted(tight, trend)
    truth <- dense_weighted(trend)
    expect_equal(predict(fit, new), truth$mean, tolerance = 1e-5, ignore_attr = TRUE)
    expect_equal(coef(fit), truth$beta, tolerance = 1e-4, ignore_attr = TRUE)
  }
})

test_that("the tolerance is in predictive sds, and the rest is close to exact", {
  withr::local_seed(1) # the preconditioner orders the rows at random
  truth <- dense_weighted(~ a + b)
  fit <- fit_weighted(approx_exact("cg"))
  found <- predict(fit, new, se.fit = TRUE, cov.fit = TRUE)
  expect_lt(sqrt(mean((found$fit - truth$mean)^2 / (diag(truth$cov) + 0.05^2))), 0.02)
  expect_within(found$cov.fit, truth$cov, 0.05)
  expect_equal(loo_predict(fit), loo_predict(fit_weighted("exact")), tolerance = 0.01)
  expect_output(print(summary(fit)), "conjugate gradients.*steps.*Vecchia")
})

test_that("a solve that stops short says so, and reports its progress", {
  short <- approx_exact("cg", tol = 1e-5, steps = 1)
  warning <- expect_warning(
    fit_weighted(short), "Raise `steps`", class = "leangp_warning_tolerance"
  )
  expect_gt(warning$residual, 1e-5)
  expect_warning(fit_weighted(approx_exact("cg", 1e-30)), class = "leangp_warning_tolerance")
  expect_true(has_stalled(c(9, rep(0.5, 40))))
  expect_false(has_stalled(0.98^(1:100)))
  expect_message(
    fit_weighted(tight, control = gp_control(progress = TRUE)), "Solving",
    class = "leangp_message_progress"
  )
})

test_that("the solver follows the memory limit", {
  rows <- toy_data(2500)
  fit_within <- function(limit, approx = approx_exact()) {
    fit_weighted(approx, rows = rows, control = gp_control(memory_limit = limit))
  }
  dense <- fit_within(4)
  lean <- fit_within(0.02)
  expect_false(inherits(dense$approx, "approx_cg"))
  expect_s3_class(lean$approx, "approx_cg")
  expect_equal(predict(lean, new), predict(dense, new), tolerance = 1e-3)
  expect_error(fit_within(0.02, approx_exact("cholesky")), class = "leangp_error_size")
  expect_error(fit_within(0.001), "iterative", class = "leangp_error_size")
})

test_that("it learns, takes new rows, and is the same after saving and on any threads", {
  learned <- sparse_gp(y ~ a + b, toy_data(600), approx_exact("cg"))
  expect_within(sigma(learned), 0.2, 0.15)
  part <- fit_weighted(tight, rows = data[1:350, ])
  whole <- suppressMessages(add_rows(part, data[351:400, ], weights = w))
  expect_equal(
    predict(whole, new), dense_weighted(~ a + b)$mean, tolerance = 1e-5, ignore_attr = TRUE
  )
  expect_identical(predict(unserialize(serialize(whole, NULL)), new), predict(whole, new))
  on_threads <- function(threads) {
    withr::local_seed(1)
    predict(fit_weighted(whole$approx, control = gp_control(threads = threads)), new)
  }
  expect_identical(on_threads(1), on_threads(2))
})

test_that("bad settings and degenerate data are handled", {
  expect_error(approx_exact("lu"), class = "leangp_error_argument")
  expect_error(approx_exact(tol = 0), class = "leangp_error_argument")
  expect_error(approx_exact(steps = 0), class = "leangp_error_argument")
  flat <- fit_weighted(tight, ~1, transform(data, y = 3))
  expect_equal(predict(flat, new), rep(3, 12), ignore_attr = TRUE)
  for (n in 1:3) {
    few <- lapply(list(tight, "exact"), fit_weighted, ~1, data[seq_len(n), ])
    expect_equal(predict(few[[1]], new), predict(few[[2]], new), tolerance = 1e-5)
  }
})
