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

test_that("extreme responses give finite, sensible fits", {
  separable <- quietly(sparse_gp(factor(a > 2) ~ a, data))
  expect_equal(predict(separable, c(0.5, 3.5)), 0:1, tolerance = 0.05)
  expect_lt(max(fitted(quietly(sparse_gp(0 * count ~ a, data, family = poisson)))), 0.1)
  millions <- quietly(sparse_gp(round(1e7 * exp(sin(a))) ~ a, data, family = poisson))
  expect_equal(predict(millions, 2), 1e7 * exp(sin(2)), tolerance = 1e-3)
  data$rare <- factor(c("once", rep_len(c("p", "q"), 59)), c("unused", "p", "q", "once"))
  shares <- predict(quietly(sparse_gp(rare ~ a, data)), 2)
  expect_identical(colnames(shares), c("p", "q", "once"))
  expect_lt(shares[[3]], 0.1)
})

test_that("Student noise ignores outliers", {
  rows <- uniform_rows(150, 1, function(x) sin(6 * x[, 1]), 0.1)
  rows$y[1:8] <- 20
  grid <- 0:50 / 50
  expect_lt(
    rmse(predict(sparse_gp(y ~ x, rows, family = family_student()), grid), sin(6 * grid)), 0.05
  )
})
