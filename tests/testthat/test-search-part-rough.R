test_that("the smoothness is chosen only when the kernel is not given", {
  walk <- withr::with_seed(1, data.frame(t = 1:400, y = cumsum(rnorm(400))))
  expect_true(has_feature(quietly(sparse_gp(y ~ t, walk))$model, c("rough", "series")))
  expect_identical(
    quietly(sparse_gp(y ~ t, walk, kernel = kernel_matern()))$model$spec$kernel$type, "matern52"
  )
  plain <- sparse_gp(sin(2 * a) + w / 9 ~ a, toy_data(200))
  expect_identical(plain$model$spec$kernel$type, "matern52")
})
