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

test_that("it follows every latent function, as `gp_average()` does", {
  skip_if_not_installed("marginaleffects")
  rows <- toy_responses(150)
  fits <- list(
    quiet_gp(visits ~ a, rows, family = family_hurdle(poisson())), quiet_gp(kind ~ a, rows),
    quiet_gp(amount ~ a, rows, family = family_lognormal(), dispersion = ~b)
  )
  for (fit in fits) {
    found <- marginaleffects::avg_predictions(fit)
    own <- gp_average(fit, type = "response")
    expect_equal(found$estimate, own$fit)
    expect_equal(found$std.error, own$se.fit, tolerance = 0.1)
  }
})

test_that("single rows of a wide fit have their whole standard errors, or are refused", {
  skip_if_not_installed("marginaleffects")
  wide <- withr::with_seed(1, data.frame(matrix(runif(3600), 600), y = rnorm(600)))
  fit <- sparse_gp(y ~ ., wide, "exact", kernel_se(0.3, 1), noise_sd = 0.5, learn = character())
  expect_equal(
    marginaleffects::predictions(fit, wide[1:5, ])$std.error,
    predict(fit, wide[1:5, ], se.fit = TRUE)$se.fit
  )
  expect_error(marginaleffects::slopes(fit), class = "leangp_error_unsupported")
  expect_error(marginaleffects::avg_slopes(fit, vcov = "HC3"), class = "leangp_error_argument")
})
