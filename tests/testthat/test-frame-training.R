data <- mixed_rows()

test_that("x and y give the formula's fit, from any kind of table", {
  expected <- fitted(sparse_gp(y ~ a + b, data))
  x <- as.matrix(data[c("a", "b")])
  named <- sparse_gp(x, data$y)
  bare <- sparse_gp(unname(x), data$y)
  expect_equal(predict(named, x[, 2:1]), expected)
  expect_equal(predict(named, unname(x)), expected)
  expect_equal(predict(bare, data[c("a", "b")]), expected)
  expect_equal(predict(named, x[3, ]), expected[[3]])
  expect_equal(
    predict(sparse_gp(data$a, data$y), 1:3), predict(sparse_gp(y ~ a, data), data.frame(a = 1:3))
  )
  expect_error(predict(bare, cbind(x, 1)), class = "leangp_error_column")
})
