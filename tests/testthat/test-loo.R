data <- toy_data(40)

test_that("leave-one-out predictions equal refits without the row", {
  approximations <- c(fixed_approximations(), list(
    approx_vecchia(neighbours = 39), approx_vecchia(inducing = toy_inducing, neighbours = 39)
  ))
  fit_to <- function(rows, approx) {
    sparse_gp(y ~ a + b, rows, approx, package_kernel(), ~b, 0.3, character(), weights = w)
  }
  for (approx in approximations) {
    loo <- loo_predict(fit_to(data, approx))
    for (row in c(1, 17, 40)) {
      refit <- predict(fit_to(data[-row, ], approx), data[row, ], se.fit = TRUE)
      expect_equal(as.list(loo[row, ]), refit, tolerance = 1e-6)
    }
  }
})

test_that("with few neighbours and no trend it is exact for Vecchia too", {
  approx <- approx_vecchia(neighbours = 3, predict_neighbours = 6)
  refit <- predict(fit_fixed(data[-5, ], approx, trend = ~0), data[5, ], se.fit = TRUE)
  expect_equal(as.list(loo_predict(fit_fixed(data, approx, trend = ~0))[5, ]), refit)
})

test_that("a subset leaves out its own rows and predicts the others", {
  loo <- loo_predict(fit_fixed(data, approx_subset(rows = 11:30)))
  for (row in c(3, 12)) {
    refit <- fit_fixed(data[setdiff(11:30, row), ], approx_exact())
    expect_equal(as.list(loo[row, ]), predict(refit, data[row, ], se.fit = TRUE))
  }
})

test_that("a row that alone determines a coefficient gets NA and a warning", {
  data$lone <- seq_len(40) == 9
  fit <- fit_fixed(data, approx_exact(), trend = ~lone)
  expect_warning(loo <- loo_predict(fit), class = "leangp_warning_loo")
  expect_identical(which(is.na(loo$fit)), 9L)
})
