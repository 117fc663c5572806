test_that("a mean is the posterior's where that is narrow, and always lies in its own interval", {
  at <- expand.grid(mean = c(-60, -8, -1, 0.5, 30), sd = c(0.01, 0.5, 1.4, 3, 8, 40))
  narrow <- at$sd < 1.5
  for (family in list(poisson(), binomial(), binomial("probit"), binomial("cloglog"))) {
    inverse <- function(link) inverse_link(as_likelihood(family), link)
    found <- response_moments(as_likelihood(family), list(mean = at$mean, variance = at$sd^2))
    expect_true(all(found$mean >= inverse(at$mean - 1.96 * at$sd) * (1 - 1e-12)))
    expect_true(all(found$mean <= inverse(at$mean + 1.96 * at$sd) * (1 + 1e-12)))
    expect_true(all(is.finite(found$sd)))
    central <- which(narrow & abs(at$mean) <= 1)
    truth <- vapply(central, function(row) {
      integrate(function(z) inverse(at$mean[row] + at$sd[row] * z) * dnorm(z), -12, 12)$value
    }, 0)
    expect_within(found$mean[central], truth, 1e-3)
  }
})

test_that("counts stay on the data's scale far from the data", {
  set.seed(1)
  rows <- data.frame(a = runif(200), b = runif(200))
  rows$y <- rpois(200, 40 * exp(-((rows$a - 0.3)^2 + (rows$b - 0.4)^2) / 0.02))
  fit <- quietly(sparse_gp(y ~ a + b, rows, family = poisson))
  expect_lt(max(predict(fit, data.frame(a = c(1.1, 1.5, 9), b = c(1.1, 1.5, 9)))), max(rows$y))
})

test_that("a new group's mean has all the variation between groups", {
  set.seed(1)
  rows <- data.frame(g = gl(40, 5))
  rows$y <- rlnorm(200, rnorm(40, sd = 2.5)[rows$g], 0.5)
  fit <- sparse_gp(y ~ (1 | g), rows, family = family_lognormal())
  at <- function(...) predict(fit, data.frame(g = "new"), allow_new_levels = TRUE, ...)
  link <- at(type = "link", se.fit = TRUE)
  expect_gt(link$se.fit^2, 4)
  expect_equal(at(), exp(link$fit + (link$se.fit^2 + sigma(fit)^2) / 2))
})

test_that("a log-normal's mean follows each row's weight", {
  set.seed(1)
  rows <- data.frame(x = runif(200), w = c(1, 10))
  rows$y <- rlnorm(200, rows$x, 1 / sqrt(rows$w))
  fit <- sparse_gp(y ~ 1, rows, trend = ~x, family = family_lognormal(), weights = w)
  truth <- exp(predict(fit, type = "link") + sigma(fit)^2 / (2 * rows$w))
  expect_equal(fitted(fit), truth)
  expect_equal(predict(fit, rows, weights = rows$w), truth)
  expect_equal(residuals(fit, "response"), rows$y - truth, ignore_attr = TRUE)
})
