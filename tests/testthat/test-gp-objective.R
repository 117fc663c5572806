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
