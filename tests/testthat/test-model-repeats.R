data <- toy_data(90)
data[c("a", "b")] <- data[c(1:30, rep(1:12, 5)), c("a", "b")]
new <- toy_data(6, seed = 2)

test_that("merged rows give the dense likelihood, predictions and leave-one-out", {
  truth <- function(rows, new) {
    dense_method("exact", rows, new, dense_kernel(), NULL, 0.09 / rows$w, ~w)
  }
  for (approx in list(approx_exact(), approx_vecchia(neighbours = 29))) {
    fit <- sparse_gp(y ~ a + b, data, approx, package_kernel(), ~w, 0.3, character(), weights = w)
    expect_matches_dense(fit, new, truth(data, new))
    for (row in c(3, 20, 77)) {
      expected <- truth(data[-row, ], data[row, ])
      expect_equal(
        unlist(loo_predict(fit)[row, ]), c(expected$mean, sqrt(expected$cov)),
        ignore_attr = TRUE, tolerance = 1e-6
      )
    }
  }
  expect_true_gradient(
    gp_objective(y ~ a + b, data, "vecchia", trend = ~w, weights = w, prior = "weak")
  )
})

test_that("readings at few places do not fill a set of neighbours", {
  f <- function(x) sin(4 * x[, 1]) + cos(3 * x[, 2])
  rows <- uniform_rows(40, 2, f, 0)[rep(1:40, each = 100), ]
  rows$y <- rows$y + withr::with_seed(1, rnorm(4000, sd = 0.5))
  new <- uniform_rows(300, 2, f, 0, seed = 2)
  fit <- sparse_gp(y ~ ., rows, "vecchia")
  expect_lt(rmse(predict(fit, new), new$y), 0.08)
  expect_gt(interval_df(fit), 3000)
})
