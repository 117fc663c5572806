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
