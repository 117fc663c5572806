test_that("`complete = FALSE` leaves aliased coefficients out, as for lm()", {
  pair <- linear_pair(y ~ z + I(2 * z) + f, linear_data())
  for (method in c(coef, vcov)) {
    for (complete in c(TRUE, FALSE)) {
      expect_equal(method(pair$fit, complete = complete), method(pair$usual, complete = complete))
    }
  }
})

test_that("partial residuals are those of lm() and glm()", {
  data <- linear_data()
  counts <- quietly(linear_pair(count ~ z + f, data, poisson()))
  for (pair in list(linear_pair(y ~ z + f, data), counts)) {
    expect_equal(
      residuals(pair$fit, "partial")[, c("z", "f")], residuals(pair$usual, "partial")[, 1:2],
      tolerance = 1e-2
    )
    expect_identical(residuals(pair$fit, "p"), residuals(pair$fit, "pearson"))
  }
})
