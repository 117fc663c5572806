test_that("with pseudo-responses held, the objective has the bound's gradient by the kernel", {
  withr::local_seed(1)
  data <- data.frame(a = runif(80), b = runif(80))
  data$y <- rnbinom(80, mu = exp(1 + sin(5 * data$a)), size = 5)
  control <- revise(at_work(gp_control()), pseudo_tol = 1e-12)
  model <- sparse_gp(
    y ~ a + b, data, approx_exact(), kernel_se(0.4),
    family = family_negbin(), .objective = function(approx, model, control) as_exact(model)
  )
  model <- learning_kernel(model)
  bound <- model_objective(model, control)
  gradient <- bound$gradient(bound$par)
  held <- model_objective(bound$model(bound$par), revise(control, holds_pseudo = TRUE))
  expect_gt(max(abs(gradient)), 0.1)
  expect_equal(held$gradient(held$par), gradient, tolerance = 1e-4)
  step <- c(1e-5, 0, 0)
  slope <- (held$value(held$par + step) - held$value(held$par - step)) / 2e-5
  expect_equal(slope, gradient[[1]], tolerance = 1e-4)
})
