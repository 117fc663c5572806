data <- mixed_rows()

test_that("update() and inducing points go back into a call", {
  fit <- sparse_gp(y ~ log(b) + group, data, approx_dtc(6))
  again <- update(
    fit,
    approx = approx_dtc(inducing = inducing_points(fit)), start = fit, learn = character()
  )
  expect_equal(fitted(again), fitted(fit))
  expect_named(inducing_points(update(fit, . ~ . + a)), c("log(b)", "group", "a"))
})

test_that("impossible calls get an error of the right class", {
  expect_error(sparse_gp(y ~ ., data["y"]), class = "leangp_error_formula")
  expect_error(sparse_gp("y ~ a", data), class = "leangp_error_formula")
  expect_error(sparse_gp(~a, data), class = "leangp_error_formula")
  expect_error(sparse_gp(y ~ absent, data), "absent", class = "leangp_error_column")
  expect_error(sparse_gp(y ~ a, data[0, ]), class = "leangp_error_data")
  expect_error(sparse_gp(y ~ log(a - min(a)), data), "infinite", class = "leangp_error_data")
  expect_error(sparse_gp(1:5, 1:4), class = "leangp_error_data")
  expect_error(
    sparse_gp(y ~ a, data[c(1:9, NA), ], na.action = na.fail),
    class = "leangp_error_data"
  )
  expect_error(sparse_gp(y ~ a, data, weights = -w), class = "leangp_error_argument")
  expect_error(sparse_gp(y ~ a, data, weights = 1:3), class = "leangp_error_argument")
  expect_error(sparse_gp(y ~ a, data, kernal = 1), "kernal", class = "leangp_error_argument")
})
