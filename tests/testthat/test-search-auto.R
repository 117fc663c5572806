# A low effort brings each choice within reach of a quick test.
expect_choice <- function(name, n, d, f, noise, most_error) {
  withr::local_seed(1)
  fit <- quietly(sparse_gp(y ~ ., uniform_rows(n, d, f, noise), approx_auto(0.05)))
  test <- uniform_rows(1000, d, f, noise, seed = 2)
  found <- predictive_moments(fit, test)
  scores <- gp_scores(test$y, found$mean, found$sd)
  testthat::expect_identical(fit$approx$name, name)
  testthat::expect_lt(scores[["rmse"]], most_error)
  testthat::expect_true(abs(scores[["coverage"]] - 0.95) < 0.04)
  testthat::expect_output(print(fit), "Chosen because")
  fit
}

test_that("each kind of data gets the approximation that suits it", {
  wavy <- function(x) sin(2 * rowSums(x[, 1:4])) * cos(2 * rowSums(x[, 5:8]))
  expect_choice("exact", 300, 2, function(x) sin(5 * x[, 1]), 0.1, 0.11)
  expect_choice("vfe", 6000, 2, function(x) sin(5 * x[, 1]) * x[, 2], 0.5, 0.53)
  expect_choice("vecchia", 6000, 1, function(x) sin(3000 * x[, 1]^2), 0.1, 0.2)
  fit <- quietly(
    sparse_gp(y ~ ., uniform_rows(2500, 8, wavy, 0.02), approx_auto(0.5), kernel_matern())
  )
  expect_identical(fit$approx$name, "exact")
  limited <- quietly(
    update(fit, control = gp_control(memory_limit = 0.04), start = fit, learn = character())
  )
  expect_identical(limited$approx$name, "vecchia")
  expect_gt(limited$approx$m, 0)
})

test_that("neighbours and a few inducing points stand in for the exact GP on noisy rows", {
  f <- function(x) rowSums(sin(5 * x)) + x[, 1] * x[, 2]
  data <- uniform_rows(2500, 6, f, 0.3)
  new <- uniform_rows(500, 6, f, 0, seed = 2)
  fit <- withr::with_seed(1, sparse_gp(y ~ ., data, approx_auto(0.05)))
  expect_match(fit$choice, "inducing points can stand in")
  exact <- sparse_gp(y ~ ., data, approx_exact(), start = fit, learn = character())
  error <- function(fit) sqrt(rmse(predict(fit, new), new$y)^2 + 0.3^2)
  expect_lt(error(fit), 1.05 * error(exact))
})
