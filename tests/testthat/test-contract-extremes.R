# Extreme data get an answer or one of the package's own errors.

set.seed(1)
data <- data.frame(x = runif(24L), z = rnorm(24L), y = runif(24L))

test_that("noise may vary over one row or two", {
  for (n in 1:2) {
    fit <- quietly(sparse_gp(y ~ x, data[seq_len(n), ], dispersion = ~x))
    expect_true(all(is.finite(predict(fit, data, interval = "prediction"))))
  }
})

test_that("responses and weights that overflow are refused", {
  wild <- transform(data, y = replace(ceiling(5 * y), 3L, 1e160))
  for (family in list(NULL, family_student(), Gamma("log"), poisson(), family_negbin())) {
    expect_error(sparse_gp(y ~ x, wild, family = family), class = "leangp_error_data")
  }
  expect_error(
    sparse_gp(I(y / 1e200) ~ x, data, family = family_beta()),
    class = "leangp_error_data"
  )
  expect_error(
    sparse_gp(rep(0:1, 12L) ~ x, data, family = binomial, weights = c(1, 1e300, rep(1, 22L))),
    class = "leangp_error_data"
  )
})

test_that("a weight with no finite inverse is refused", {
  tiny <- c(1e-320, rep(1, 23L))
  expect_error(sparse_gp(y ~ x, data, weights = tiny), class = "leangp_error_argument")
})

test_that("a far-out input is drawn or refused", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  fit <- quietly(sparse_gp(y ~ x + z, transform(data, x = replace(x, 3L, 1e300))))
  expect_no_error(plot(fit))
  expect_error(plot(fit, "variogram"), class = "leangp_error_data")
  fit <- quietly(sparse_gp(y ~ x + z, transform(data, x = replace(x, 3:4, c(-1, 1) * 1.7e308))))
  expect_error(plot(fit), class = "leangp_error_data")
  expect_no_error(plot(quietly(sparse_gp(y ~ x + z, transform(data, x = x * 1e-300)))))
})

test_that("a row of weight zero has a residual of zero, without a warning", {
  for (family in list(Gamma("log"), family_student(), family_beta())) {
    fit <- sparse_gp(y ~ x, data, family = family, weights = c(0, rep(1, 23L)))
    for (type in c("deviance", "pearson")) {
      expect_identical(expect_no_warning(residuals(fit, type))[[1L]], 0)
    }
  }
})

test_that("a column cannot take the name of the weights", {
  names(data)[[1L]] <- "(weights)"
  expect_error(sparse_gp(y ~ ., data), class = "leangp_error_column")
})

test_that("one proportion can be fitted or added", {
  fit <- quietly(sparse_gp(y ~ x, data[1L, ], family = family_beta()))
  expect_true(is.finite(predict(fit)))
  fit <- sparse_gp(y ~ x, data[-1L, ], family = family_beta())
  expect_identical(nobs(suppressMessages(add_rows(fit, data[1L, ]))), 24L)
})
