test_that("a mean is the posterior's where that is narrow, and always lies in its own interval", {
  at <- expand.grid(mean = c(-60, -8, -1, 0.5, 30), sd = c(0.01, 0.5, 1.4, 3, 8, 40))
  narrow <- at$sd < 1.5
  for (family in list(poisson(), binomial(), binomial("probit"), binomial("cloglog"))) {
    inverse <- function(link) inverse_link(as_likelihood(family), link)
    found <- response_moments(as_likelihood(family), at$mean, at$sd^2)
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
