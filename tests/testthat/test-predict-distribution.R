test_that("a quantile's standard error and interval are survreg()'s", {
  skip_if_not_installed("survival")
  lung <- survival::lung
  new <- data.frame(sex = 1:2, age = c(50, 75))
  for (dist in c("weibull", "lognormal")) {
    family <- if (dist == "weibull") family_weibull() else family_lognormal()
    fit <- sparse_gp(survival::Surv(time, status) ~ 1, lung, trend = ~ sex + age, family = family)
    usual <- survival::survreg(survival::Surv(time, status) ~ sex + age, lung, dist = dist)
    logs <- predict(usual, new, type = "uquantile", p = c(0.1, 0.5), se.fit = TRUE)
    found <- predict(fit, new, TRUE, "confidence", type = "quantile", p = c(0.1, 0.5))
    expect_equal(found$se.fit, exp(logs$fit) * logs$se.fit, tolerance = 0.01, ignore_attr = TRUE)
    ends <- exp(c(logs$fit - 1.96 * logs$se.fit, logs$fit + 1.96 * logs$se.fit))
    expect_equal(c(found$fit[, , -1]), ends, tolerance = 0.01)
    # The limits of a median are the times at which the limits of S(t) are a half.
    at <- found$fit[1, 2, "lwr"]
    chance <- predict(fit, new[1, ], interval = "confidence", type = "survival", times = at)
    expect_equal(chance[[1, "lwr"]], 0.5, tolerance = 0.01)
  }
})

test_that("the chance of a positive count has the interval of the hurdle's own part", {
  fit <- quiet_gp(visits ~ 1, toy_responses(200), trend = ~a, family = family_hurdle(poisson()))
  new <- data.frame(a = c(0, NA, 3))
  found <- predict(fit, new, interval = "confidence", type = "survival", times = 0)
  zero <- predict(fit, new, interval = "confidence", type = "zero")
  expect_equal(found, 1 - zero[, c(1, 3, 2)], tolerance = 1e-3, ignore_attr = TRUE)
  counts <- predict(fit, new, interval = "confidence", type = "quantile", p = 0.8)
  expect_identical(counts, round(counts))
  expect_true(all(counts[-2, "lwr"] < counts[-2, "upr"]))
})

test_that("a chance's standard error is the sd of its posterior", {
  fit <- quiet_gp(extra ~ (1 | ID), sleep, trend = ~group)
  new <- data.frame(group = "1", ID = "new")
  found <- predict(fit, new, TRUE, type = "survival", times = 0.75, allow_new_levels = TRUE)
  means <- unlist(simulate(fit, 3000, 1, new, noise = FALSE, allow_new_levels = TRUE))
  expect_equal(found$se.fit, sd(pnorm(0.75, means, sigma(fit))), tolerance = 0.04)
})

test_that("a binomial's interval takes any number of trials", {
  fit <- quiet_gp(cbind(ncases, ncontrols) ~ 1, esoph, trend = ~agegp, family = binomial)
  many <- predict(fit, esoph[50, ], interval = "prediction", weights = 1e6)
  expect_equal(many, predict(fit, esoph[50, ], interval = "confidence"), tolerance = 0.01)
})
