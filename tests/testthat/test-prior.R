data <- toy_data()

test_that("the weak prior's objective is the restricted likelihood, and has a true gradient", {
  objective <- function(...) {
    gp_objective(y ~ a + b, data, "exact", package_kernel(), ~b, 0.3, ...)
  }
  model <- learning(training_model(fit_fixed(data, "exact", trend = ~b)), character())
  model$spec$prior <- "weak"
  restricted <- function(noise_sd) {
    values <- replace(parameter_values(model$spec), "noise_sd", noise_sd)
    model_value(set_values(model, values), on_threads(1))
  }
  dense <- function(noise_sd) {
    h <- model.matrix(~b, data)
    covariance <- dense_kernel()(data) + diag(noise_sd^2, 60)
    found <- dense_gp(data$y, h, covariance, covariance, h, covariance)
    -found$log_lik - log(det(found$vcov)) / 2
  }
  expect_equal(restricted(0.3) - restricted(0.6), dense(0.3) - dense(0.6))
  expect_true_gradient(objective(prior = "weak"))
  expect_equal(objective()$fn(objective()$par), -c(logLik(fit_fixed(data, "exact", trend = ~b))))
  expect_error(sparse_gp(y ~ a, data, prior = "strong"), class = "leangp_error_argument")
})

test_that("a named kernel keeps plain maximum likelihood and normal intervals", {
  fit <- sparse_gp(y ~ a + b, data, kernel = kernel_se())
  objective <- gp_objective(y ~ a + b, data, start = fit)
  expect_lt(max(abs(objective$gr(objective$par))), 0.02)
  found <- predict(fit, data[1, ], se.fit = TRUE, interval = "confidence")
  expect_equal(found$fit[[3]] - found$fit[[1]], qnorm(0.975) * found$se.fit)
})
