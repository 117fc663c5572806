data <- toy_data()
new <- toy_data(11, seed = 2)

test_that("every method matches a dense computation, on every instruction set", {
  types <- rep_len(c("se", "matern52", "matern32", "matern12"), 9)
  Map(function(approx, method, type) {
    for (trend in c(~0, ~ a + b)) {
      fit_once <- function() {
        sparse_gp(
          y ~ a + b, data, approx, package_kernel(type), trend, 0.3, character(),
          weights = w
        )
      }
      blocked <- method %in% c("local", "pitc", "pic")
      truth <- dense_method(
        method, data, new, dense_kernel(type), if (method != "local") toy_inducing, 0.09 / data$w,
        trend, if (blocked) gp_blocks(fit_once()), if (blocked) gp_blocks(fit_once(), new)
      )
      for_each_instruction_set(function() expect_matches_dense(fit_once(), new, truth))
    }
  }, fixed_approximations(), names(fixed_approximations()), types)
})

test_that("sizes that span many tiles and chunks match too", {
  big <- toy_data(700)
  many <- toy_data(300, seed = 3)
  z <- toy_data(141, seed = 4)[c("a", "b")]
  approximations <- fixed_approximations(z)
  for (method in c("exact", "vfe", "fitc", "pic")) {
    fit <- fit_fixed(big, approximations[[method]], package_kernel("matern12"))
    truth <- dense_method(
      method, big, many, dense_kernel("matern12"), z, 0.09, ~1,
      if (method == "pic") gp_blocks(fit), if (method == "pic") gp_blocks(fit, many)
    )
    expect_matches_dense(fit, many, truth)
    expect_true_gradient(most = 5, gp_objective(
      y ~ a + b, big, approximations[[method]], package_kernel("matern32"),
      noise_sd = 0.3, learn = c("kernel", "noise", "inducing")
    ))
  }
})

test_that("results match GPy's", {
  inputs <- read.csv(test_path("fixtures", "reference-inputs.csv"))
  reference <- read.csv(test_path("fixtures", "reference-gpy.csv"))
  points <- split(inputs[c("a", "b", "c", "y")], inputs$role)
  z <- points$inducing[c("a", "b", "c")]
  for (case in split(reference, list(reference$kernel, reference$approx), drop = TRUE)) {
    for_each_instruction_set(function() {
      fit <- sparse_gp(
        y ~ ., points$train, fixed_approximations(z)[[case$approx[[1]]]],
        package_kernel(case$kernel[[1]], c(1.2, 15, 0.2), 1.5), ~0, 0.3, character()
      )
      found <- predict(fit, points$test[case$test_row, ], se.fit = TRUE)
      expect_equal(c(logLik(fit)), case$log_lik[[1]], tolerance = 1e-6)
      expect_equal(found, list(fit = case$mean, se.fit = case$latent_sd), tolerance = 1e-6)
    })
  }
})
