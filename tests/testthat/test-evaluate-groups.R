set.seed(1)
rows <- data.frame(id = rep(1:150, each = 4), visit = 0:3)
rows$y <- rbinom(600, 1, plogis(-1 - 0.4 * rows$visit + rnorm(150, 0, 4)[rows$id]))
fit <- sparse_gp(y ~ (1 | id), rows, trend = ~visit, family = binomial)

# Each group's integrand on a fine grid of effects.
grid <- seq(-30, 30, 0.1)
integrand <- function(coefficients, sd) {
  link <- outer(coefficients[[1]] + coefficients[[2]] * rows$visit, grid, "+")
  logs <- rowsum(dbinom(rows$y, 1, plogis(link), log = TRUE) + 0 * link, rows$id)
  exp(logs) * rep(dnorm(grid, 0, sd) * 0.1, each = 150)
}
log_lik <- function(par) sum(log(rowSums(integrand(par[1:2], exp(par[[3]])))))

test_that("one random intercept has the exact likelihood, at its maximum and with its curvature", {
  par <- c(coef(fit), log(hyperparameters(fit)))
  expect_equal(c(logLik(fit)), log_lik(par), tolerance = 5e-5)
  best <- optim(par, log_lik, method = "BFGS", control = list(fnscale = -1), hessian = TRUE)
  expect_lt(best$value - log_lik(par), 1e-3)
  expect_equal(vcov(fit), solve(-best$hessian)[1:2, 1:2], tolerance = 0.02)
})

test_that("its effects have their exact posterior means and variances", {
  shares <- proportions(integrand(coef(fit), hyperparameters(fit)), 1)
  means <- drop(shares %*% grid)
  effects <- ranef(fit)$id
  expect_equal(effects[[1]], means, tolerance = 1e-3, ignore_attr = TRUE)
  expect_equal(
    c(attr(effects, "postVar")), drop(shares %*% grid^2) - means^2,
    tolerance = 0.01, ignore_attr = TRUE
  )
})

test_that("groups that are known almost exactly leave the intercept their own spread", {
  counts <- withr::with_seed(2, transform(rows, y = rpois(600, exp(12 + rnorm(150)[id]))))
  fit <- sparse_gp(y ~ (1 | id), counts, family = poisson)
  means <- log(tapply(counts$y, counts$id, mean))
  expect_equal(unname(hyperparameters(fit)), sd(means) * sqrt(149 / 150), tolerance = 1e-3)
  expect_equal(sqrt(c(vcov(fit))), sd(means) * sqrt(149) / 150, tolerance = 0.01)
})

test_that("random slopes on sparse counts come near to the exact likelihood and its maximum", {
  sparse <- withr::with_seed(3, transform(data.frame(g = gl(100, 4), x = rnorm(400)), y = {
    rpois(400, exp(-1.5 + rnorm(100, 0, 1.3)[g] + rnorm(100, 0.5, 0.5)[g] * x))
  }))
  nodes <- as.matrix(expand.grid(seq(-5, 5, 0.25), seq(-5, 5, 0.4)))
  shares <- proportions(exp(-rowSums(nodes^2) / 2))
  exact <- function(par) {
    link <- cbind(1, sparse$x) %*% (par[1:2] + par[3:4] * t(nodes))
    sum(log(exp(rowsum(dpois(sparse$y, exp(link), log = TRUE), sparse$g)) %*% shares))
  }
  fit <- sparse_gp(y ~ (x || g), sparse, trend = ~x, family = poisson)
  par <- c(coef(fit), hyperparameters(fit))
  best <- nlminb(par, function(par) -exact(par), control = list(rel.tol = 1e-6))
  expect_lt(max(abs(par - best$par)), 0.045)
  expect_lt(abs(logLik(fit) - exact(par)), 1.5)
})
