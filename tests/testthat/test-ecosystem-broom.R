data <- transform(toy_data(90), group = factor(c("u", "v", "w")))

test_that("tidy(), glance() and augment() agree with the fit", {
  skip_if_not_installed("generics")
  fit <- sparse_gp(log(y) ~ a + b, data, trend = ~b)
  table <- generics::tidy(fit, conf.int = TRUE)
  expect_equal(setNames(table$estimate, table$term), c(coef(fit), hyperparameters(fit)))
  expect_equal(table$conf.low[1:2], unname(confint(fit)[, 1]))
  expect_equal(generics::glance(fit)$AIC, AIC(fit))
  expect_equal(generics::augment(fit)$.resid, unname(residuals(fit)))
  rows <- generics::augment(fit, newdata = data, interval = "prediction", se_fit = TRUE)
  expect_equal(rows$.resid, unname(residuals(fit)))
  expect_equal(rows$.upper, predict(fit, interval = "prediction")[, "upr"])
  expect_false(".resid" %in% names(generics::augment(fit, newdata = data[c("a", "b")])))
})

test_that("augment() keeps each row's weight when rows are left out", {
  skip_if_not_installed("generics")
  upper <- function(fit, ...) generics::augment(fit, ..., interval = "prediction")$.upper
  data$a[7] <- NA
  data$y[9] <- NA
  named <- sparse_gp(y ~ a + b, data, weights = w)
  expected <- predict(named, data, interval = "prediction", weights = data$w)[, "upr"]
  expect_equal(upper(named, data), expected)
  expect_equal(upper(named), expected[-c(7, 9)])
  expect_equal(upper(named, data[1:5, ]), expected[1:5])
  computed <- sparse_gp(y ~ a + b, data, weights = 1 * w, subset = 90:1)
  expect_equal(upper(computed, data), replace(expected, 9, NA), tolerance = 1e-4)
  expect_error(upper(computed, data[1:5, ]), "weights", class = "leangp_error_argument")
})

test_that("tidy() gives the odds ratios and tests of glm() and polr()", {
  for (package in c("broom", "MASS")) skip_if_not_installed(package)
  rows <- linear_data()
  pair <- linear_pair(yes ~ z + f, rows, binomial())
  found <- broom::tidy(pair$fit, conf.int = TRUE, exponentiate = TRUE, p.values = TRUE)
  usual <- broom::tidy(pair$usual, exponentiate = TRUE)
  expect_equal(found[1:4, names(usual)], usual, tolerance = 0.01)
  expect_equal(found$conf.low[1:4], unname(exp(confint.default(pair$usual)[, 1])), tolerance = 0.01)
  expect_equal(found$estimate[-(1:4)], unname(hyperparameters(pair$fit)))
  pair <- linear_pair(grade ~ z + f, rows, family_ordinal())
  found <- lapply(pair, broom::tidy, exponentiate = TRUE)
  columns <- c("term", "estimate", "std.error")
  expect_equal(found$fit[2:4, columns], found$usual[1:3, columns], tolerance = 0.02)
  expect_warning(broom::tidy(pair$fit, conf_int = TRUE), class = "leangp_warning_argument")
  expect_warning(broom::glance(pair$fit, mistyped = 1), class = "leangp_warning_argument")
})

test_that("augment() takes glm()'s types of prediction and residual", {
  skip_if_not_installed("broom")
  rows <- linear_data()
  rows$z[[3]] <- NA
  for (pair in list(
    quietly(linear_pair(count ~ z + f, rows, poisson(), weights = quote(w))),
    linear_pair(yes ~ z + f, rows, binomial())
  )) {
    for (type in c("deviance", "pearson")) {
      found <- lapply(pair, broom::augment, type.predict = "link", type.residuals = type,
                      se_fit = TRUE)
      for (column in c(".fitted", ".se.fit", ".resid")) {
        expect_equal(found$fit[[column]], found$usual[[column]], tolerance = 0.01)
      }
    }
    whole <- broom::augment(pair$fit, rows, type.residuals = "pearson")
    expect_equal(whole$.resid, append(found$fit$.resid, NA, 2))
  }
  for (other in list(
    list(new_data = rows), list(level = 0.5), list(newdata = rows, type.residuals = "pearson"),
    list(data = rows[300:1, ], type.residuals = "pearson")
  )) {
    expect_error(do.call(broom::augment, c(list(pair$fit), other)), class = "leangp_error_argument")
  }
})

test_that("a censored row has no residual", {
  for (package in c("generics", "survival")) skip_if_not_installed(package)
  lung <- survival::lung
  fit <- sparse_gp(survival::Surv(time, status) ~ 1, lung, trend = ~sex, family = family_weibull())
  expect_identical(is.na(generics::augment(fit)$.resid), lung$status == 1)
  expect_identical(is.na(generics::augment(fit, newdata = lung)$.resid), lung$status == 1)
})
