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
