data <- toy_responses()

test_that("impossible responses are named with their value and row", {
  refused <- function(value, response, family) {
    data[[response]][[7]] <- value
    expect_error(
      sparse_gp(reformulate("a", response), data, family = family), paste(value, "in row 7"),
      class = "leangp_error_data"
    )
  }
  refused(-1, "count", poisson())
  refused(2.5, "count", family_negbin())
  refused(2, "yes", binomial())
  refused(1, "share", family_beta())
  refused(0, "amount", Gamma("log"))
  expect_error(sparse_gp(factor(a > 9) ~ a, data), "single class", class = "leangp_error_data")
  expect_error(sparse_gp(kind ~ a, data, family = poisson), class = "leangp_error_column")
})
