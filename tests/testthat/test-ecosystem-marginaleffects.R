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

expect_same_effects <- function(pair, ask, tolerance) {
  found <- lapply(pair, function(model) ask(model)[c("estimate", "std.error")])
  expect_equal(found$fit$estimate, found$usual$estimate, tolerance = tolerance)
  expect_lt(max(abs(found$fit$std.error / found$usual$std.error - 1)), 2 * tolerance)
}

test_that("marginaleffects agrees with its results for lm(), glm() and polr()", {
  for (package in c("marginaleffects", "MASS")) skip_if_not_installed(package)
  rows <- linear_data()
  pair <- linear_pair(y ~ f * z + x, rows, weights = quote(w))
  expect_same_effects(pair, marginaleffects::avg_comparisons, 1e-3)
  ask <- function(model) marginaleffects::avg_predictions(model, wts = "w")
  expect_same_effects(pair, ask, 1e-3)
  pair <- quietly(linear_pair(count ~ f + x + offset(log(e)), rows, poisson()))
  for (type in c("response", "link")) {
    ask <- function(model) marginaleffects::avg_comparisons(model, variables = "f", type = type)
    expect_same_effects(pair, ask, 0.01)
  }
  expect_error(
    marginaleffects::get_predict(pair$fit, type = "terms"), class = "leangp_error_argument"
  )
  pair <- linear_pair(grade ~ f + x, rows, family_ordinal())
  expect_silent(expect_same_effects(pair, marginaleffects::avg_predictions, 0.02))
})

test_that("insight finds the trend's variables, and those of a fit from `x` and `y`", {
  skip_if_not_installed("insight")
  for (fit in list(sparse_gp(y ~ a, data, trend = ~f), sparse_gp(data[c("a", "f")], data$y))) {
    expect_identical(insight::find_predictors(fit, flatten = TRUE), c("a", "f"))
    expect_identical(insight::find_response(fit), "y")
  }
})

test_that("a fit with a part for its zeros is refused", {
  skip_if_not_installed("marginaleffects")
  fit <- quiet_gp(visits ~ a, toy_responses(), family = family_hurdle(poisson()))
  expect_error(marginaleffects::avg_slopes(fit), "two functions")
})
