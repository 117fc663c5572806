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
