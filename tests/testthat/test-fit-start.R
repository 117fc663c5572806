data <- toy_responses(60)

test_that("an objective's optimised parameters start a fit with that objective", {
  cases <- list(
    list(y ~ a + b, data, approx_vfe(5), kernel_se()),
    list(y ~ a + b, data, "exact", kernel_se(projection = 1)),
    list(count ~ a, data, "exact", family = family_negbin())
  )
  for (case in cases) {
    objective <- do.call(gp_objective, case)
    best <- with(objective, optim(par, fn, gr, method = "BFGS", control = list(maxit = 5)))
    for (start in list(best$par, best, objective$start(best$par))) {
      fit <- do.call(sparse_gp, c(case, list(start = start, learn = character(), prior = "none")))
      expect_equal(-c(logLik(fit)), best$value, tolerance = 1e-4)
    }
  }
})

test_that("what the objective held comes through its own start, and is otherwise asked for", {
  objective <- gp_objective(y ~ a + kind, data, approx_fitc(6))
  refit <- function(start, approx = approx_fitc(6), ...) {
    sparse_gp(y ~ a + kind, data, approx, start = start, learn = character(), ...)
  }
  par <- objective$par + 0.1
  expect_equal(-c(logLik(refit(objective$start(par)))), objective$fn(par))
  expect_error(refit(par), "objective\\$start", class = "leangp_error_argument")
  expect_error(refit(par[1:3], "exact"), "noise_sd", class = "leangp_error_argument")
  expect_error(refit(unname(par)), "names", class = "leangp_error_argument")
  expect_error(refit(c(par[1:3], other = 1), "exact"), "other", class = "leangp_error_argument")
})
