data <- toy_data()

test_that("a fit without blocks has none to report", {
  expect_error(gp_blocks(fit_fixed(data, approx_vfe(5))), class = "leangp_error_unsupported")
})
