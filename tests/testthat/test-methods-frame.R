test_that("the frame's verbs answer as lm()'s do", {
  fit <- sparse_gp(
    Ozone ~ log(Temp), airquality, "exact", trend = ~ factor(Month), weights = Day - 1
  )
  linear <- lm(Ozone ~ log(Temp) + factor(Month), airquality, weights = Day - 1)
  expect_equal(lapply(model.frame(fit), c), lapply(model.frame(linear), c))
  expect_identical(rownames(model.frame(fit)), rownames(model.frame(linear)))
  expect_equal(model.matrix(fit), model.matrix(linear)[, -2], ignore_attr = "assign")
  expect_equal(weights(fit), weights(linear))
  expect_equal(na.action(fit), na.action(linear))
  expect_identical(labels(terms(fit)), labels(terms(linear)))
  expect_named(residuals(fit), names(residuals(linear)))
  expect_equal(residuals(fit, "pearson"), residuals(fit) * sqrt(weights(linear)))
  expect_equal(fitted(fit), predict(fit, airquality)[-na.action(fit)])
})

test_that("as the kernel vanishes, leverages and standardised residuals are lm()'s", {
  linear <- lm(mpg ~ wt + hp, mtcars, weights = cyl)
  fit <- sparse_gp(
    mpg ~ wt, mtcars, "exact", kernel_se(1, 1e-6), ~ wt + hp, sigma(linear), character(),
    weights = cyl
  )
  for (verb in c(hatvalues, rstandard, df.residual, deviance)) expect_equal(verb(fit), verb(linear))
})

test_that("a hat value is the slope of a fitted value by its own response", {
  data <- toy_data()
  for (approx in fixed_approximations()[c("exact", "sor", "vfe", "fitc", "local", "pic")]) {
    fit <- fit_fixed(data, approx)
    nudged <- fit_fixed(transform(data, y = y + (1:60 == 9)), approx)
    expect_equal(hatvalues(fit)[[9]], fitted(nudged)[[9]] - fitted(fit)[[9]], tolerance = 1e-6)
  }
})
