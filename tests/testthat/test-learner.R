rosenbrock <- function(upper = Inf, broken = function(par) FALSE) {
  list(
    par = c(a = -1.2, b = 1), lower = -Inf, upper = upper, step = 1, moves_points = FALSE,
    value = function(par) 100 * (par[[2]] - par[[1]]^2)^2 + (1 - par[[1]])^2,
    gradient = function(par) {
      bend <- 200 * (par[[2]] - par[[1]]^2)
      if (!broken(par)) c(-2 * par[[1]] * bend - 2 * (1 - par[[1]]), bend)
    }
  )
}

search <- function(objective) {
  points <- values <- NULL
  end <- minimise(objective, 1, 1e-8, 200L, function(par, value) {
    points <<- rbind(points, par)
    values <<- c(values, value)
  })
  list(best = unname(points[which.min(values), ]), outcome = end$outcome, points = points)
}

test_that("the optimiser finds a minimum, within bounds and past failed evaluations", {
  expect_equal(search(rosenbrock())$best, c(1, 1), tolerance = 1e-3)
  bounded <- search(rosenbrock(upper = c(0.5, Inf)))
  expect_equal(bounded$best, c(0.5, 0.25), tolerance = 1e-3)
  expect_lte(max(bounded$points[, 1]), 0.5 + 1e-12)
  holed <- search(rosenbrock(broken = function(par) par[[2]] > 1.1))
  expect_equal(holed$best, c(1, 1), tolerance = 1e-3)
  expect_lte(max(abs(holed$points[2, ] - c(-1.2, 1))), longest_step)
})

test_that("a search that cannot move does not claim to have converged", {
  expect_identical(search(rosenbrock(broken = function(par) par[[1]] != -1.2))$outcome, "stalled")
})

test_that("a fit runs inside the user's own L-BFGS-B", {
  profile <- function(power) {
    fit <- sparse_gp((dist^power - 1) / power ~ speed, cars, "exact")
    -c(logLik(fit)) - (power - 1) * sum(log(cars$dist))
  }
  found <- optim(
    1, profile, method = "L-BFGS-B", lower = 0.1, upper = 2, control = list(factr = 1e12)
  )
  expect_equal(found$par, 0.43, tolerance = 0.3)
})

test_that("a short cycle is not taken for noise", {
  series <- data.frame(t = c(time(co2)), y = c(co2))
  held <- seq(5, 468, 10)
  for (approx in list("auto", "exact")) {
    fit <- sparse_gp(y ~ t, series[-held, ], approx)
    expect_lt(rmse(predict(fit, series[held, ]), series$y[held]), 0.35)
  }
})

test_that("noise-free data predict, with standard errors, under each approximation", {
  f <- function(x) sin(5 * x[, 1]) + x[, 2]
  new <- uniform_rows(100, 2, f, 0, seed = 2)
  for (approx in c("auto", "vecchia", "pic")) {
    fit <- quietly(withr::with_seed(1, sparse_gp(y ~ ., uniform_rows(300, 2, f, 0), approx)))
    expect_sound(fit, new)
    expect_lt(rmse(predict(fit, new), new$y), 1e-3)
  }
  curve <- data.frame(x = 0:9 / 9, y = exp(0:9 / 9))
  expect_lt(max(abs(residuals(quietly(sparse_gp(y ~ x, curve, "vfe"))))), 0.01)
})

test_that("one wild response leaves the curve alone, and is named", {
  data <- uniform_rows(200, 1, function(x) sin(10 * x[, 1]), 0.1, seed = 17)
  data$y[[1]] <- data$y[[1]] + 10
  warning <- expect_warning(
    fit <- sparse_gp(y ~ x, data), "student", class = "leangp_warning_outlier"
  )
  expect_equal(warning$rows, 1)
  grid <- 0:200 / 200
  expect_lt(rmse(predict(fit, grid), sin(10 * grid)), 0.2)
})

test_that("summary() marks what was held, and sees when noise hides a small rank", {
  fit <- sparse_gp(
    dist ~ speed, cars, approx_vfe(5), kernel_se(5, fix = "lengthscale"), noise_sd = 10,
    learn = "kernel"
  )
  expect_setequal(summary(fit)$held, c("lengthscale.speed", "noise_sd"))
  expect_output(print(summary(fit)), "Inducing points: 5, held fixed")
  walk <- withr::with_seed(1, data.frame(x = 1:500, y = cumsum(rnorm(500)) + rnorm(500, sd = 0.5)))
  expect_match(
    summary(sparse_gp(y ~ x, walk, approx_vfe(30), kernel_matern(1 / 2)))$advice, "Raise"
  )
})

test_that("an interaction among many idle inputs is not taken for noise", {
  set.seed(1)
  x <- matrix(runif(1000 * 30, -1, 1), 1000)
  data <- data.frame(x, y = x[, 1] * cos(3 * x[, 2]) + rnorm(1000, sd = 0.1))
  expect_equal(sigma(sparse_gp(y ~ ., data, approx_exact(), kernel_se())), 0.1, tolerance = 0.1)
  truth <- 6 * x[, 1] * cos(3 * x[, 2])
  classes <- sparse_gp(x, factor(rbinom(1000, 1, plogis(truth))), approx_exact())
  expect_gt(cor(predict(classes, type = "link"), truth), 0.9)
})

test_that("VFE keeps the signal that too few points can follow", {
  set.seed(2)
  x <- matrix(runif(1500 * 5, -1, 1), 1500)
  truth <- cos(2.5 * (x[, 1] + x[, 2])) * cos(2 * (x[, 3] - x[, 4] + x[, 5]))
  data <- data.frame(x, y = truth + rnorm(1500, sd = 0.02))
  fit <- quietly(
    sparse_gp(y ~ ., data, approx_vfe(60), kernel_matern(), control = gp_control(max_iter = 60))
  )
  expect_lt(sd(fitted(fit) - truth), 0.75 * sd(truth))
})
