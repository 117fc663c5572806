data <- toy_responses()
new <- toy_responses(6, seed = 2)

test_that("an interval for counts holds whole numbers, which are the draws' quantiles", {
  fit <- sparse_gp(count ~ a + b, data, "exact", family = poisson)
  ends <- predict(fit, new, interval = "prediction", level = 0.8)[, -1]
  expect_identical(ends, round(ends))
  drawn <- apply(simulate(fit, 2000, 1, new), 1, quantile, c(0.1, 0.9), type = 1)
  expect_lte(max(abs(ends - t(drawn))), 1)
})

test_that("quantiles invert the distribution function, however wide the latent value is", {
  latent <- as.list(expand.grid(mean = c(-3, 0.5, 6), variance = c(0, 0.01, 0.3, 4)))
  families <- list(
    list(family_negbin(), 0.4), list(poisson(), numeric()), list(Gamma("log"), 0.3),
    list(Gamma("log"), 500), list(family_student(), c(0.1, 2)), list(family_weibull(), 3),
    list(family_tweedie(), c(1, 1)), list(family_hurdle(poisson()), numeric())
  )
  for (case in families) for (level in c(0.01, 0.5, 0.975)) {
    likelihood <- revise(as_likelihood(case[[1]]), values = case[[2]], settled = c(unit = 1))
    span <- predictive_span(likelihood, predictive_quantile(likelihood, level, latent), latent)
    expect_lt(max(span$before - level, level - span$up_to), 1e-4)
  }
})

test_that("the distribution function is the integral over the latent value", {
  likelihood <- revise(family_negbin(), values = 30)
  for (sd in c(0.02, 0.2, 0.6, 3)) {
    below <- function(z) pnbinom(25, 30, mu = exp(3 + sd * z)) * dnorm(z)
    found <- predictive_cdf(likelihood, 25, list(mean = 3, variance = sd^2))
    expect_equal(found, integrate(below, -9, 9, subdivisions = 1000)$value, tolerance = 2e-4)
  }
})

test_that("quantiles for many rows are those for a few", {
  given <- with_seed(1, data.frame(x = runif(150), y = rgamma(150, 2)))
  new <- data.frame(x = seq(-1, 2, length.out = 2500))
  some <- seq(1, 2500, 97)
  for (family in list(family_student(2), family_tweedie(1.5), family_weibull())) {
    fit <- quiet_gp(I(y * exp(sin(5 * x))) ~ x, given, family = family)
    for (level in c(0.1, 0.975)) {
      many <- predict(fit, new, type = "quantile", p = level)
      few <- predict(fit, new[some, , drop = FALSE], type = "quantile", p = level)
      expect_equal(c(many)[some], c(few), tolerance = 1e-3, ignore_attr = TRUE)
    }
  }
})
