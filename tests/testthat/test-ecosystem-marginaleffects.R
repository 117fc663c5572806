data <- transform(toy_data(), g = rep(1:6, 10), f = factor(rep(c("u", "v"), each = 30)))

test_that("marginaleffects has the fit's slopes and standard errors", {
  skip_if_not_installed("marginaleffects")
  fit <- sparse_gp(y ~ a + b, data, kernel = kernel_se())
  found <- marginaleffects::predictions(fit, data[1:3, ])
  expect_equal(
    cbind(found$estimate, found$std.error), moments(fit, data[1:3, ]), tolerance = 1e-3,
    ignore_attr = TRUE
  )
  slopes <- marginaleffects::avg_slopes(fit)
  expect_equal(slopes$estimate, unname(colMeans(gp_derivatives(fit))), tolerance = 1e-3)
  expect_equal(
    marginaleffects::avg_predictions(fit)$std.error, gp_average(fit)$se.fit, tolerance = 1e-3
  )
})
