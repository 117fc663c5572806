data <- toy_data()

test_that("gradients match finite differences, on every instruction set", {
  approximations <- c(
    fixed_approximations(),
    list(approx_vecchia(neighbours = 9), approx_vecchia(inducing = toy_inducing, neighbours = 9))
  )
  types <- rep_len(c("matern12", "se", "matern52", "matern32"), length(approximations))
  for_each_instruction_set(function() {
    Map(function(approx, type) {
      expect_true_gradient(gp_objective(
        y ~ a + b, data, approx, package_kernel(type),
        trend = ~a, noise_sd = 0.3, weights = w, learn = c("kernel", "noise", "inducing")
      ))
    }, approximations, types)
  })
})

test_that("gradients hold when the inducing points' covariance is nearly singular", {
  smooth <- uniform_rows(1000, 2, function(x) sin(3 * x[, 1]) + x[, 2], 0.05)
  smooth$w <- rep_len(c(0.5, 2), 1000)
  for (approx in list(approx_vfe(40), approx_dtc(40), approx_fitc(40), approx_pic(40))) {
    for (prior in c("none", "weak")) {
      expect_true_gradient(step = 0.01, tolerance = 1e-3, withr::with_seed(1, gp_objective(
        y ~ . - w, smooth, approx, kernel_se(3, 30),
        noise_sd = 0.05, weights = w, learn = c("kernel", "noise"), prior = prior
      )))
    }
  }
})

test_that("noise below a signal's rounding error follows the signal, in value and in gradient", {
  objective <- function(noise_sd) {
    kernel <- package_kernel() + kernel_constant(2)
    approx <- approx_vfe(inducing = toy_inducing)
    gp_objective(y ~ a + b, toy_data(), approx, kernel, noise_sd = noise_sd, learn = "kernel")
  }
  low <- objective(1e-8)
  expect_true_gradient(low)
  at_floor <- objective(sqrt(1e-13 * (1.3^2 + 2^2)))
  expect_equal(low$fn(low$par), at_floor$fn(at_floor$par))
})

test_that("more noise-free rows do no harm", {
  rows <- uniform_rows(1100, 3, function(x) exp(x[, 1] * x[, 2]) + cos(3 * x[, 3]), 0)
  errors <- vapply(c(250, 1000), function(n) {
    fit <- withr::with_seed(1, quietly(sparse_gp(y ~ ., rows[100 + 1:n, ], approx_auto(0.03))))
    max(abs(predict(fit, rows[1:100, ]) - rows$y[1:100]))
  }, 0)
  expect_lt(errors[[2]], errors[[1]])
})
