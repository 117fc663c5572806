data <- toy_responses()

test_that("a combination that makes no sense names one that does", {
  for (approx in list(approx_gplasso(5), approx_icf(), approx_vecchia(5), approx_exact("cg"))) {
    expect_error(
      sparse_gp(yes ~ a, data, approx, family = binomial), "Use `approx_",
      class = "leangp_error_unsupported"
    )
  }
  expect_error(
    sparse_gp(count ~ a, data, family = quasipoisson), "negbin", class = "leangp_error_unsupported"
  )
  expect_error(
    sparse_gp(count ~ a, data, family = poisson, dispersion = ~a),
    class = "leangp_error_unsupported"
  )
})
