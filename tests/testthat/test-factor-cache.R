data <- toy_data(520)
new <- toy_data(9, seed = 2)
fit <- fit_fixed(data, "exact")
standard_errors <- function(fit) predict(fit, new, se.fit = TRUE)$se.fit

dense_errors <- function(rows, noise = 0.09, kernel = dense_kernel(), trend = ~1) {
  unname(sqrt(diag(dense_method("exact", rows, new, kernel, NULL, noise, trend)$cov)))
}

test_that("the factor is made once, and changes no digit", {
  trim_factor_cache(0)
  first <- predict(fit, new, cov.fit = TRUE)
  handle <- factor_cache$entries[[1]]$handle
  expect_identical(predict(unserialize(serialize(fit, NULL)), new, cov.fit = TRUE), first)
  expect_true(!is.null(handle) && identical(factor_cache$entries[[1]]$handle, handle))
  rows <- encode_new(fit$blueprint, new)
  for (want in c("variance", "covariance")) {
    arguments <- list(fit$approx, fit, rows$x, trend_columns(fit$trend, rows$h), want)
    expect_identical(
      do.call(predict_approx.approx_exact, arguments),
      do.call(predict_approx.approx_blocks, arguments)
    )
  }
})

test_that("a fit hands over its own factor", {
  trim_factor_cache(0)
  own <- fit_fixed(data, "exact", noise_sd = 0.4)
  handle <- factor_cache$entries[[1]]$handle
  first <- standard_errors(own)
  expect_true(!is.null(handle) && identical(factor_cache$entries[[1]]$handle, handle))
  expect_equal(first, dense_errors(data, 0.16), ignore_attr = TRUE)
  trim_factor_cache(0)
  expect_identical(standard_errors(own), first)
})

test_that("no change to a fit meets a stale factor", {
  expect_fresh <- function(changed, truth) {
    standard_errors(fit)
    expect_equal(standard_errors(changed), truth, ignore_attr = TRUE)
  }
  moved <- transform(data, a = replace(a, 7, new$a[[1]]))
  expect_fresh(fit_fixed(moved, "exact"), dense_errors(moved))
  expect_fresh(fit_fixed(data, "exact", noise_sd = 0.5), dense_errors(data, 0.25))
  expect_fresh(fit_fixed(data, "exact", trend = ~b), dense_errors(data, trend = ~b))
  expect_fresh(
    fit_fixed(data, "exact", package_kernel(signal_sd = 2)),
    dense_errors(data, kernel = dense_kernel(signal_sd = 2))
  )
  expect_fresh(
    sparse_gp(y ~ a + b, data, "exact", package_kernel(), ~1, 0.3, character(), weights = w),
    dense_errors(data, 0.09 / data$w)
  )
  expect_fresh(suppressMessages(add_rows(fit, new)), dense_errors(rbind(data, new)))
  expect_fresh(fit_fixed(data, approx_subset(rows = 1:510)), dense_errors(data[1:510, ]))
})

test_that("the cache is bounded, and gives way to other work", {
  standard_errors(fit)
  check_memory(1e6, "Work", "less", list(memory_limit = 1))
  expect_length(factor_cache$entries, 1)
  check_memory(1e6, "Work", "less", list(memory_limit = 0.009))
  expect_length(factor_cache$entries, 0)
  withr::local_options(leangp.cache_limit = 0.001)
  expect_equal(standard_errors(fit), dense_errors(data), ignore_attr = TRUE)
  expect_length(factor_cache$entries, 0)
  fit$control$memory_limit <- 0.001
  expect_error(standard_errors(fit), class = "leangp_error_size")
  withr::local_options(leangp.cache_limit = "all")
  expect_error(standard_errors(fit), "cache_limit", class = "leangp_error_argument")
})

test_that("a fork may use and replace the factor without harming its parent", {
  skip_on_os("windows")
  other <- fit_fixed(data, "exact", noise_sd = 0.5)
  expected <- lapply(list(other, fit), standard_errors)
  expect_identical(parallel::mclapply(list(other, fit), standard_errors, mc.cores = 2), expected)
  expect_identical(standard_errors(fit), expected[[2]])
})
