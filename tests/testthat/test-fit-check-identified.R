expect_unidentified <- function(work, pattern) {
  expect_warning(fit <- work, pattern, class = "leangp_warning_unidentified")
  checks <- gp_check(fit)
  expect_false(checks$ok[checks$check == "identified"])
  invisible(fit)
}

test_that("a truncated count's intercept follows a size that the data do not bound", {
  given <- with_seed(4, {
    x <- rnorm(600)
    data.frame(x, y = rnbinom(600, 0.1, mu = 2 * exp(0.3 * x)))
  })
  fit <- expect_unidentified(
    sparse_gp(y ~ 1, given, trend = ~x, family = family_hurdle(family_negbin())), "size"
  )
  expect_lt(prod(confint(fit)[1, ] - log(2)), 0)
  mean <- predict(fit, data.frame(x = 0), interval = "confidence")
  expect_true(mean[[2]] > 1 && mean[[2]] < 2 && mean[[3]] > 2 && mean[[3]] < 3)
})

test_that("a level whose responses are all alike has no dispersion", {
  given <- data.frame(f = gl(2, 50), y = c(rep(3, 50), cars$dist))
  expect_unidentified(sparse_gp(y ~ 1, given, trend = ~f, dispersion = ~f), "dispersion")
})

test_that("an intercept for each row is named where it cannot be told from the noise", {
  given <- transform(cars, id = 1:50, far = speed %% 2, sd = 1 + speed / 2)
  expect_unidentified(sparse_gp(dist ~ (1 | id), given, trend = ~speed), "`id`")
  expect_unidentified(sparse_gp(far ~ (1 | id), given, family = binomial), "`id`")
  expect_no_warning(sparse_gp(dist ~ (1 | id), given, trend = ~speed, family = poisson))
  expect_no_warning(sparse_gp(dist ~ (1 | id), given, trend = ~speed, noise_sd = given$sd))
})

test_that("separation is named", {
  given <- transform(cars, fast = speed > 15)
  expect_unidentified(sparse_gp(fast ~ 1, given, trend = ~speed, family = binomial), "separable")
})

test_that("a steep zero part that the data determine gives no warning", {
  skip_if_not_installed("pscl")
  family <- family_inflated(family_negbin(), ~ment)
  expect_no_warning(sparse_gp(art ~ 1, pscl::bioChemists, trend = ~ fem + ment, family = family))
})
