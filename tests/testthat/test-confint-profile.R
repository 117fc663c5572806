# Each end is within a share of the interval's width, and a lower end of zero is exactly that.
expect_profile <- function(fit, peer, names, share = 0.005, level = 0.95) {
  found <- confint(fit, names(names), level)
  expected <- suppressWarnings(confint(peer, unname(names), level, quiet = TRUE))
  expect_lt(max(abs(found - expected) / (expected[, 2] - expected[, 1])), share)
  expect_identical(unname(found[, 1] == 0), unname(expected[, 1] == 0))
}

test_that("a group's sd has lme4's profile interval, which may start at zero", {
  skip_if_not_installed("lme4")
  for (data in list(lme4::Dyestuff, lme4::Dyestuff2)) {
    fit <- quietly(sparse_gp(Yield ~ (1 | Batch), data))
    peer <- quietly(lme4::lmer(Yield ~ (1 | Batch), data))
    expect_profile(fit, peer, c(Batch.sd = ".sig01"))
    expect_profile(fit, peer, c(Batch.sd = ".sig01"), level = 0.8)
  }
})

test_that("nested groups take over each other's variance", {
  skip_if_not_installed("lme4")
  formula <- strength ~ (1 | sample) + (1 | batch)
  expect_profile(
    sparse_gp(formula, lme4::Pastes), lme4::lmer(formula, lme4::Pastes),
    c(sample.sd = ".sig01", batch.sd = ".sig02")
  )
})

test_that("correlated intercepts and slopes are profiled where the predictor is zero", {
  skip_if_not_installed("lme4")
  # Four days earlier, the subjects' lines nearly meet, and the intercepts' sd may be zero.
  for (shift in c(0, 4)) {
    data <- transform(lme4::sleepstudy, Days = Days + shift)
    expect_profile(
      sparse_gp(Reaction ~ (Days | Subject), data, trend = ~Days),
      lme4::lmer(Reaction ~ Days + (Days | Subject), data),
      c(Subject.sd = ".sig01", Subject.slope_sd.Days = ".sig03")
    )
  }
})

test_that("a family's group has glmer()'s profile interval", {
  skip_if_not_installed("lme4")
  fit <- sparse_gp(
    cbind(incidence, size - incidence) ~ (1 | herd), lme4::cbpp,
    trend = ~period, family = binomial
  )
  formula <- cbind(incidence, size - incidence) ~ period + (1 | herd)
  expect_profile(fit, lme4::glmer(formula, lme4::cbpp, binomial), c(herd.sd = ".sig01"), 0.03)
})

test_that("a kernel's sd has the profile interval of the dense likelihood, whatever the prior", {
  data <- toy_data()
  fit <- sparse_gp(y ~ a + b, data, "exact", kernel_se())
  logs <- log(hyperparameters(fit))
  fall <- function(sd) {
    c(logLik(fit)) + optim(logs[-3], method = "BFGS", function(logs) {
      k <- dense_kernel("se", exp(logs[1:2]), sd)
      -dense_method("exact", data, data[1, ], k, NULL, exp(2 * logs[[3]]), ~1)$log_lik
    })$value
  }
  ends <- confint(fit, "signal_sd", 0.9)
  expect_equal(2 * vapply(ends, fall, 0), rep(qchisq(0.9, 1), 2), tolerance = 0.01)
  expect_equal(confint(update(fit, prior = "weak"), "signal_sd", 0.9), ends, tolerance = 0.01)
})

test_that("the sd of a term that has no effect may be zero", {
  data <- withr::with_seed(1, data.frame(x = runif(60), y = rnorm(60)))
  ends <- confint(quietly(sparse_gp(y ~ x, data)), "signal_sd")
  expect_identical(ends[[1]], 0)
  expect_gt(ends[[2]], 0.1)
})

test_that("a size near its limit has a profile interval", {
  given <- with_seed(4, data.frame(y = rpois(300, 3)))
  fit <- sparse_gp(y ~ 1, given, family = family_negbin())
  ends <- confint(fit, "size")
  at <- function(size) sum(dnbinom(given$y, size, mu = mean(given$y), log = TRUE))
  best <- optimise(function(log_size) at(exp(log_size)), c(0, 16), maximum = TRUE)$objective
  expect_equal(2 * (best - at(ends[[1]])), qchisq(0.95, 1), tolerance = 0.02)
  expect_identical(ends[[2]], Inf)
})

test_that("a hyperparameter has no interval once it varies, or once rows have been added", {
  fit <- sparse_gp(dist ~ 1, cars[1:30, ], trend = ~speed)
  unsupported <- "leangp_error_unsupported"
  expect_error(confint(update(fit, dispersion = ~speed), "noise_sd"), "varies", class = unsupported)
  more <- quietly(add_rows(fit, cars[31:50, ]))
  expect_error(confint(more, "noise_sd"), "added", class = unsupported)
  expect_length(confint(more, "speed"), 2)
})
