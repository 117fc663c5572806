data <- toy_data()

test_that("an optimiser that stops short warns, and says what to try", {
  few_steps <- gp_control(max_iter = 1)
  expect_warning(
    sparse_gp(y ~ a + b, data, control = few_steps), "max_iter",
    class = "leangp_warning_convergence"
  )
})

test_that("coincident inducing points raise the jitter, and say so", {
  twice <- approx_dtc(inducing = toy_inducing[c(1:7, 1:7), ])
  expect_message(
    fit <- fit_fixed(data, twice, control = gp_control(jitter = 1e-20)),
    class = "leangp_message_jitter"
  )
  expect_equal(
    fitted(fit), fitted(fit_fixed(data, approx_dtc(inducing = toy_inducing))),
    tolerance = 1e-4
  )
})
