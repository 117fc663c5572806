skip_if_not_installed("mgcv")
data <- toy_responses(300)

test_that("the density is mgcv's, from a few amounts to thousands", {
  y <- c(0, 1e-3, 0.4, 3, 50, 900)
  for (power in c(1.05, 1.5, 1.95)) for (dispersion in c(0.02, 1, 8)) {
    family <- family_tweedie()
    family$values <- c(dispersion, jump_shape(power))
    family$settled <- c(unit = 1)
    mean <- y * 1.1 + 0.2
    expect_equal(
      density_given(family, y, rep(1, 6), log(mean))$value,
      mgcv::ldTweedie(y, mean, power, dispersion)[, 1], tolerance = 1e-7
    )
    density <- function(y) exp(density_given(family, y, 1 + 0 * y, 0 * y)$value)
    cdf <- response_given(family, c(0, 0), c(1, 1))$cdf(c(0.8, 1.3))
    expect_equal(diff(cdf), integrate(density, 0.8, 1.3)$value, tolerance = 1e-3)
  }
})

test_that("with no kernel the fit is that of mgcv's tw(), in any unit", {
  withr::local_package("mgcv")
  linear <- mgcv::gam(catch ~ a + b, mgcv::tw(), data, method = "ML")
  for (unit in c(1, 1e6)) {
    fit <- quiet_gp(I(unit * catch) ~ 1, data, trend = ~ a + b, family = "tweedie")
    expect_equal(coef(fit), coef(linear) + c(log(unit), 0, 0), tolerance = 2e-3)
    expect_equal(hyperparameters(fit)[["power"]], linear$family$getTheta(TRUE), tolerance = 2e-3)
  }
})

test_that("amounts with many zeros get a mean as good as gam()'s, and limits that hold", {
  rows <- withr::with_seed(1, data.frame(x = runif(1000), z = runif(1000)))
  truth <- exp(2 * sin(5 * rows$x))
  rows$y <- withr::with_seed(2, mgcv::rTweedie(truth, 1.5, 3))
  fit <- sparse_gp(y ~ ., rows[1:400, ], family = family_tweedie())
  new <- rows[-(1:400), ]
  limits <- predict(fit, new, interval = "prediction")
  expect_lt(rmse(limits[, "fit"], truth[-(1:400)]), 0.6)
  expect_gte(min(limits), 0)
  expect_gt(mean(new$y >= limits[, "lwr"] & new$y <= limits[, "upr"]), 0.95)
  expect_within(hyperparameters(fit)[c("dispersion", "power")], c(3, 1.5), 0.15)
  expect_within(mean(unlist(simulate(fit, 20, seed = 1)) == 0), mean(rows$y[1:400] == 0), 0.1)
})

test_that("a response with no positive value is refused", {
  for (family in list(family_tweedie(), family_hurdle(poisson()), family_inflated(poisson()))) {
    expect_error(
      sparse_gp(I(0 * count) ~ a, data, family = family), "0 in every", class = "leangp_error_data"
    )
  }
  expect_error(family_tweedie(2), "power", class = "leangp_error_argument")
})
