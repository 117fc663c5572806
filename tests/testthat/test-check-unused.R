fit <- fit_fixed(toy_data(), "exact", trend = ~w)

test_that("every method warns of an argument that it does not know", {
  methods <- c(
    logLik, sigma, coef, vcov, fitted, residuals, family, nobs, formula, model.frame, terms,
    model.matrix, weights, na.action, rstandard, df.residual, deviance, confint
  )
  for (method in methods) {
    expect_warning(found <- method(fit, mistyped = 1), class = "leangp_warning_argument")
    expect_equal(found, method(fit), ignore_formula_env = TRUE)
  }
})

test_that("an argument that asks for another answer is an error", {
  for (method in c(fitted, residuals, rstandard, deviance, logLik, model.frame, model.matrix)) {
    expect_error(method(fit, newdata = toy_data(5)), class = "leangp_error_argument")
  }
  calls <- expression(
    logLik(fit, REML = TRUE), fitted(fit, type = "link"), model.frame(fit, subset = 1:3),
    model.matrix(fit, contrasts.arg = list(w = "contr.sum")), rstandard(fit, infl = list())
  )
  for (call in calls) expect_error(eval(call), class = "leangp_error_argument")
})

test_that("harmless arguments, and those that another package hands on, pass in silence", {
  expect_silent(list(logLik(fit, REML = FALSE), nobs(fit, use.fallback = TRUE)))
  forward <- function(fit, ...) stats::residuals(fit, ...)
  environment(forward) <- asNamespace("utils")
  expect_silent(forward(fit, verbose = FALSE))
  expect_error(forward(fit, newdata = toy_data(5)), class = "leangp_error_argument")
})
