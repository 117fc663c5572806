data <- toy_data(90)
new <- toy_data(7, seed = 2)

# nolint start: object_usage_linter. Columns are found in the data.
fit_rows <- function(rows, approx) {
  sparse_gp(y ~ a + b, data[rows, ], approx, package_kernel(), ~a, 0.3, character(), weights = w)
}
# nolint end

expect_same_fit <- function(fit, fresh, tolerance = 1e-8) {
  testthat::expect_equal(
    predict(fit, new, cov.fit = TRUE), predict(fresh, new, cov.fit = TRUE),
    tolerance = tolerance
  )
  testthat::expect_equal(logLik(fit), logLik(fresh), tolerance = tolerance)
  testthat::expect_equal(vcov(fit), vcov(fresh), tolerance = tolerance)
  testthat::expect_equal(residuals(fit), residuals(fresh), tolerance = tolerance)
}

test_that("inducing-point fits fold in rows silently, and equal a fresh fit", {
  for (approx in fixed_approximations()[c("sor", "dtc", "vfe", "fitc", "fic")]) {
    fit <- fit_rows(1:50, approx)
    expect_silent(fit <- add_rows(add_rows(fit, data[51, ], w), data[52:90, ], w))
    expect_same_fit(fit, fit_rows(1:90, approx))
    expect_equal(loo_predict(fit), loo_predict(fit_rows(1:90, approx)))
  }
})

test_that("the update reads none of the earlier rows", {
  fit <- fit_rows(1:50, approx_vfe(inducing = toy_inducing))
  blanked <- fit
  blanked$data$x[] <- NA
  expect_identical(
    predict(add_rows(blanked, data[51:90, ]), new), predict(add_rows(fit, data[51:90, ]), new)
  )
})

test_that("other fits are solved again, say so, and equal a fresh fit", {
  whole <- list(
    approx_exact(), approx_pic(inducing = toy_inducing, blocks = data.frame(a = 1:3, b = 50)),
    approx_vecchia(neighbours = 100), approx_subset(100), approx_gplasso(9, refit = FALSE),
    approx_icf(25)
  )
  for (approx in whole) {
    fit <- suppressMessages(fit_rows(1:50, approx))
    expect_message(fit <- add_rows(fit, data[51:90, ], w), class = "leangp_message_refit")
    expect_same_fit(fit, suppressMessages(fit_rows(1:90, approx)), 1e-6)
  }
})

test_that("incomplete and weightless rows are left out, and bad ones refused", {
  fit <- fit_rows(1:50, approx_vfe(inducing = toy_inducing))
  extra <- data[51:54, ]
  extra$a[2] <- NA
  expect_identical(nobs(add_rows(fit, extra, c(1, 1, 0, 1))), 52L)
  expect_identical(add_rows(fit, data[0, ], double()), fit)
  expect_error(add_rows(fit, new[c("a", "b")], new$w), "`y`", class = "leangp_error_column")
  expect_error(add_rows(fit, new, -w), class = "leangp_error_argument")
})
