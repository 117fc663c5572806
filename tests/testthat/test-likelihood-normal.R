data <- toy_data()
new <- toy_data(11, seed = 2)

test_that("a weight of two is a repeated row", {
  twice <- fit_fixed(data[c(1:60, 7), ], approx_exact())
  weighted <- sparse_gp(
    y ~ a + b, data, approx_exact(), package_kernel(),
    noise_sd = 0.3, learn = character(), weights = 1 + (1:60 == 7)
  )
  expect_equal(predict(weighted, new, se.fit = TRUE), predict(twice, new, se.fit = TRUE))
})
