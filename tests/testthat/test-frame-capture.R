test_that("a function that a package has made generic is kept as the function itself", {
  skip_if_not_installed("terra")
  scale <- terra::scale
  fit <- sparse_gp(mpg ~ 1, mtcars, trend = ~ scale(wt))
  expect_equal(predict(fit, mtcars[1:2, ]), unname(fitted(lm(mpg ~ wt, mtcars))[1:2]))
})
