data <- toy_data()

test_that("work that is too large is refused, with the memory and a remedy", {
  x <- seq_len(3e5)
  error <- expect_error(sparse_gp(x, sin(x), "exact"), "GB.*approx_", class = "leangp_error_size")
  expect_gt(error$needed, 700)
  for (approx in list(
    approx_local(3e5), approx_vfe(1e5), approx_gplasso(rank = Inf), approx_vecchia(neighbours = 1e5)
  )) {
    expect_error(sparse_gp(x, sin(x), approx), class = "leangp_error_size")
  }
  fit <- sparse_gp(data$a, data$y)
  expect_error(predict(fit, x, cov.fit = TRUE), "se.fit", class = "leangp_error_size")
  withr::local_options(leangp.memory_limit = 1e-6)
  expect_error(fit_fixed(data, "exact"), class = "leangp_error_size")
  expect_s3_class(fit_fixed(data, "exact", control = gp_control(memory_limit = 1)), "sparse_gp")
})
