data <- toy_data()
new <- toy_data(11, seed = 2)

test_that("inducing points on all rows give the exact GP", {
  kernel <- package_kernel("matern32")
  exact <- fit_fixed(data, approx_exact(), kernel)
  for (approx in fixed_approximations(data[c("a", "b")])[c("dtc", "vfe", "fitc", "pitc", "pic")]) {
    fit <- fit_fixed(data, approx, kernel)
    expect_equal(c(logLik(fit)), c(logLik(exact)), tolerance = 1e-6)
    expect_equal(
      predict(fit, new, se.fit = TRUE), predict(exact, new, se.fit = TRUE),
      tolerance = 1e-6
    )
  }
})
