# Each case has responses, the family's values, and R's own log density at a latent value `f`, a
# first parameter `s` and the log odds `z` of an extra zero.
density_case <- function(family, y, values, density, weights = 1, limits = NULL) {
  likelihood <- revise(as_likelihood(family), values = values, censored = !is.null(limits))
  n <- length(y)
  rows <- list(y = y, limits = limits, weights = rep_len(weights, n), copies = rep_len(c(1, 3), n))
  list(likelihood = likelihood, rows = rows, density = density)
}

counts <- c(0, 1, 4, 60)
amounts <- c(0.05, 0.8, 3, 11)
ends <- cbind(c(0.3, 0.8, -Inf, 1), c(0.3, Inf, 2, 4))
between <- function(density, cdf) {
  function(f, s, z) {
    ifelse(ends[, 1] == ends[, 2], density(f, s), log(cdf(ends[, 2], f, s) - cdf(ends[, 1], f, s)))
  }
}
trials <- function(link) {
  density_case(binomial(link), c(0, 0.2, 0.6, 1), numeric(), weights = 5, function(f, s, z) {
    dbinom(c(0, 1, 3, 5), 5, binomial(link)$linkinv(f), log = TRUE)
  })
}
cases <- list(
  trials("logit"), trials("probit"),
  density_case(poisson(), counts, numeric(), function(f, s, z) dpois(counts, exp(f), log = TRUE)),
  density_case(family_negbin(), counts, 2.5, function(f, s, z) {
    dnbinom(counts, s, mu = exp(f), log = TRUE)
  }),
  density_case(family_hurdle(family_negbin()), counts + 1, 2.5, function(f, s, z) {
    dnbinom(counts + 1, s, mu = exp(f), log = TRUE) - log1p(-dnbinom(0, s, mu = exp(f)))
  }),
  density_case(family_inflated(family_negbin()), counts, c(2.5, 0.4), function(f, s, z) {
    log(plogis(z) * (counts == 0) + plogis(-z) * dnbinom(counts, s, mu = exp(f)))
  }),
  density_case(Gamma("log"), amounts, 3, weights = 2, function(f, s, z) {
    dgamma(amounts, 2 * s, 2 * s / exp(f), log = TRUE)
  }),
  density_case(family_beta(), amounts / 12, 7, function(f, s, z) {
    dbeta(amounts / 12, s * plogis(f), s * plogis(-f), log = TRUE)
  }),
  density_case(family_lognormal(), amounts, 1.5, limits = ends, between(
    function(f, s) dlnorm(0.3, f, s, log = TRUE), plnorm
  )),
  density_case(family_weibull(), amounts, 0.6, limits = ends, between(
    function(f, s) dweibull(0.3, s, exp(f), log = TRUE), function(q, f, s) pweibull(q, s, exp(f))
  )),
  density_case(family_ordinal(), c(0, 1, 2, 3), c(0.7, 1.2), function(f, s, z) {
    log(plogis(c(0, s, s + 1.2, Inf) - f) - plogis(c(-Inf, 0, s, s + 1.2) - f))
  })
)
# These have a bound or an approximation in place of the expectation.
bounded <- list(
  trials("cloglog"),
  density_case(family_student(), amounts, c(0.7, 3), weights = 4, function(f, s, z) {
    dt((amounts - f) / (s / 2), 3, log = TRUE) - log(s / 2)
  })
)
link <- c(-0.7, 0.2, 1, 0.5)

test_that("each log density is R's own, and its average is the integral", {
  for (case in c(cases, bounded)) {
    found <- expected_density(case$likelihood, case$rows, cbind(link))$value
    truth <- case$density(link, case$likelihood$values[1], log(0.4))
    expect_equal(found, case$rows$copies * truth, tolerance = 1e-10)
  }
  z <- seq(-7, 7, 0.05)
  for (case in cases) for (sd in c(0.005, 0.05, 0.25, 0.45, 0.75)) {
    truth <- sapply(z, function(z) case$density(link + sd * z, case$likelihood$values[1], log(0.4)))
    found <- expected_density(case$likelihood, case$rows, cbind(link), cbind(rep(sd^2, 4)))$value
    expect_equal(found, case$rows$copies * drop(truth %*% dnorm(z)) * 0.05, tolerance = 1e-5)
  }
})

test_that("sides move the first parameter and the odds", {
  case <- cases[[6]]
  mean <- cbind(link, c(-1, 0, 1, 2), c(1, 2, -1, 0))
  found <- expected_density(case$likelihood, case$rows, mean, NULL, c("dispersion", "zero"))$value
  truth <- case$density(link, 2.5 / exp(mean[, 2]), log(0.4) + mean[, 3])
  expect_equal(found, case$rows$copies * truth, tolerance = 1e-10)
})

test_that("every derivative is that of the value", {
  tweedie <- density_case(family_tweedie(), c(0, amounts[-1]), c(1.3, 0.8), NULL)
  tweedie$likelihood$settled <- c(unit = 2)
  for (case in c(cases, bounded, list(tweedie))) {
    likelihood <- case$likelihood
    sides <- c("dispersion", "zero")[c(!is.null(likelihood$scale), likelihood$zeros == "inflated")]
    mean <- cbind(link, matrix(0.3, 4, length(sides)))
    variance <- 0 * mean + 0.15
    at <- function(mean, variance, values = likelihood$values) {
      expected_density(revise(likelihood, values = values), case$rows, mean, variance, sides)
    }
    found <- at(mean, variance)
    slope <- function(moved) (moved(1e-5)$value - moved(-1e-5)$value) / 2e-5
    for (k in seq_len(ncol(mean))) {
      own <- col(mean) == k
      by_mean <- slope(function(step) at(mean + step * own, variance))
      by_variance <- slope(function(step) at(mean, variance + step * own))
      expect_equal(cbind(found$slope[, k], found$precision[, k]), cbind(by_mean, -2 * by_variance),
        tolerance = 1e-5, ignore_attr = TRUE
      )
    }
    for (k in seq_along(likelihood$values)) {
      own <- seq_along(likelihood$values) == k
      by_value <- slope(function(step) at(mean, variance, likelihood$values * exp(step * own)))
      expect_equal(found$by_constants[, k], by_value, tolerance = 1e-5)
    }
  }
})

test_that("weights on successes and failures repeat the rows, in every verb", {
  rows <- transform(toy_responses(40), hits = round(5 * share), times = 1:2)
  long <- rows[rep(1:40, rows$times), ]
  fit <- function(rows, ...) {
    sparse_gp(cbind(hits, 5 - hits) ~ 1, rows, trend = ~a, family = binomial, ...)
  }
  weighted <- fit(rows, weights = rows$times)
  expect_equal(c(logLik(weighted)), c(logLik(fit(long))))
  expect_equal(deviance(weighted), deviance(fit(long)))
  expect_equal(gp_scores(weighted), gp_scores(fit(long)), tolerance = 1e-4)
  expect_identical(unique(rowSums(simulate(weighted, seed = 1)[[1]])), 5)
  expect_equal(model.frame(weighted)[["(weights)"]], rows$times)
})
