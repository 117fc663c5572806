test_that("summary() says when the approximation is the limit", {
  data <- toy_data(400)
  expect_match(summary(fit_fixed(data, approx_vfe(4)))$advice, "Raise `m`")
  expect_null(summary(fit_fixed(data, approx_vfe(100)))$advice)
})
