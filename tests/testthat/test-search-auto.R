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
  expect_choice("basis", 6000, 2, function(x) sin(5 * x[, 1]) * x[, 2], 0.5, 0.53)
  expect_choice("vfe", 6000, 3, function(x) sin(5 * x[, 1]) * x[, 2], 0.5, 0.53)
  expect_choice("vecchia", 6000, 2, function(x) sin(60 * x[, 1]) * cos(50 * x[, 2]), 0.1, 0.2)
  expect_choice("markov", 6000, 1, function(x) sin(3000 * x[, 1]^2), 0.1, 0.2)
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

test_that("the exact GP is chosen over neighbours only where distant rows matter", {
  choice <- function(d, lengthscale, noise_sd) {
    model <- sparse_gp(
      y ~ ., uniform_rows(4500, d, rowSums, 0), "exact", kernel_matern(5 / 2, lengthscale, 1),
      noise_sd = noise_sd, learn = character(), .objective = function(approx, model, ...) model
    )
    choose_predictor(model, on_threads(2), revise(auto_sizes(1), rank = 1L))$approx
  }
  expect_identical(choice(2, 0.01, 0.1)$m, 0L)
  expect_identical(choice(8, 1, 0.3)[c("name", "m")], list(name = "vecchia", m = 200L))
  expect_identical(choice(8, 3, 0.001)$name, "exact")
})
