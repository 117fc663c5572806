data <- transform(toy_data(40), z = 100 * (sin(2 * a) - w / 4))
data$y[1:8] <- NA
data$z[7:12] <- NA

test_that("the covariance between responses has a true gradient", {
  fit <- sparse_gp(
    cbind(y, z, w) ~ a + b, data, "exact", control = gp_control(max_iter = 2)
  ) |> quietly()
  objective <- model_objective(learning(training_model(long_fit(fit)), "kernel"), on_threads(1))
  expect_true_gradient(list(par = objective$par, fn = objective$value, gr = objective$gradient))
})
