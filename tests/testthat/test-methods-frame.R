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

test_that("each column of the model matrix is assigned to its own term", {
  data <- linear_data(80)
  for (trend in c(~1, ~ f * z, ~ z:f + x, ~ 0 + f + poly(z, 2), ~ z + x + offset(e))) {
    fit <- sparse_gp(y ~ x + e, data, "exact", kernel_se(1, 1), trend, 1, character())
    found <- model.matrix(fit)
    usual <- model.matrix(trend, data)
    owners <- function(matrix, terms) c("", labels(terms))[attr(matrix, "assign") + 1]
    expect_identical(owners(found, terms(fit)), owners(usual, terms(trend)))
    expect_identical(colnames(found), names(coef(fit)))
    expect_identical(attr(terms(fit), "intercept"), attr(terms(trend), "intercept"))
    expect_equal(lapply(model.frame(terms(fit), data), c), lapply(model.frame(fit), c))
  }
})

test_that("terms() gives the trend's own matrix when the trend has every variable", {
  data <- linear_data(80)
  fit <- sparse_gp(y ~ x + z, data, "exact", kernel_se(1, 1), ~ z * x, 1, character())
  expect_equal(model.matrix(terms(fit), data), model.matrix(fit))
})

test_that("model.frame() and model.matrix() read other data as for lm()", {
  pair <- linear_pair(y ~ x + poly(z, 2) + factor(k), linear_data())
  new <- subset(linear_data(12, seed = 2), k > 4)
  new$z[[2]] <- NA
  expected <- model.matrix(pair$usual, data = new)
  expect_equal(model.matrix(pair$fit, data = new), expected, ignore_attr = "contrasts")
  frame <- model.frame(pair$fit, data = new)
  expect_equal(model.matrix(pair$fit, data = frame), expected, ignore_attr = "contrasts")
  expect_equal(c(frame), c(model.frame(pair$usual, data = new)))
})

test_that("weights() and rstandard() take the arguments that they do for lm() and glm()", {
  data <- linear_data()
  pair <- quietly(linear_pair(count ~ z + f, data, poisson(), weights = quote(w)))
  found <- lapply(pair, weights, type = "working")
  expect_equal(found$fit, unname(found$usual), tolerance = 1e-3)
  pair <- linear_pair(y ~ z + f, data, weights = quote(w))
  expect_equal(weights(pair$fit, "working"), data$w)
  some <- update(pair$fit, approx = approx_subset(rows = 40:11))
  expect_equal(weights(some, "working"), data$w * (1:300 %in% 11:40))
  for (arguments in list(list(type = "predictive"), list(type = "sd.1"), list(sd = 3))) {
    found <- lapply(pair, function(model) do.call(rstandard, c(list(model), arguments)))
    expect_equal(found$fit, found$usual)
  }
})

test_that("a subset has the leverages of the exact fit to its rows, under any likelihood", {
  rows <- toy_responses(50)
  chosen <- c(40:31, 2, 4, 6:18)
  for (response in c("y", "yes", "count", "kind")) {
    fit <- function(data, approx) {
      family <- list(yes = binomial(), count = poisson())[[response]]
      arguments <- list(reformulate("a", response), data, approx, kernel_se(1, 1), family = family)
      arguments$noise_sd <- if (response == "y") 0.3
      quietly(do.call(sparse_gp, c(arguments, learn = list(character()))))
    }
    found <- hatvalues(fit(rows, approx_subset(rows = chosen)))
    expect_within(found[chosen], hatvalues(fit(rows[chosen, ], "exact")), 0.01)
    expect_identical(unname(found[-chosen]), numeric(25))
    expect_within(hatvalues(fit(rows, approx_vfe(15))), hatvalues(fit(rows, "exact")), 0.02)
  }
})
