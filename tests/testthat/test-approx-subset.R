data <- toy_data()
new <- toy_data(11, seed = 2)

test_that("a subset is the exact GP on its rows", {
  rows <- c(50, 3, 20:35)
  fit <- fit_fixed(data, approx_subset(rows = rows))
  expect_matches_dense(
    fit, new, dense_method("exact", data[rows, ], new, dense_kernel(), NULL, 0.09, ~1)
  )
  expect_equal(inducing_points(fit), data[rows, c("a", "b")], ignore_attr = TRUE)
  expect_length(fitted(fit), nrow(data))
})

test_that("under every family, a subset fit reads as the exact fit to its rows", {
  rows <- toy_responses(60)
  chosen <- c(60:41, 1:20)
  new <- toy_responses(4, seed = 2)
  readings <- function(fit, own) {
    predictions <- predict(fit, new, se.fit = TRUE)
    left_out <- loo_predict(fit)$log_density[own]
    unlist(list(predictions, logLik(fit), hyperparameters(fit), left_out, hatvalues(fit)[own]))
  }
  for_each_family(function(formula, family) {
    fit <- function(data, approx) {
      control <- gp_control(tol = 1e-8)
      quiet_gp(formula, data, approx, package_kernel(), control = control, family = family)
    }
    some <- fit(rows, approx_subset(rows = chosen))
    exact <- update(
      some,
      formula = formula, data = rows[chosen, ], approx = "exact", control = gp_control(tol = 1e-8),
      kernel = NULL, start = some, learn = character()
    )
    expect_within(readings(some, chosen), readings(exact, TRUE), 0.002)
  })
})
