test_that("leaving a row out equals solving without it, on the same pivots", {
  data <- toy_data(40)
  for (trend in c(~0, ~a)) {
    fit <- sparse_gp(
      y ~ a + b, data, approx_icf(12), package_kernel(), trend, 0.3, character(),
      weights = w
    )
    k <- dense_kernel()(data)
    q <- dense_low_rank(dense_kernel(), as.data.frame(inducing_points(fit)))(data)
    h <- model.matrix(trend, data)
    truth <- vapply(1:40, function(i) {
      given <- function(cross) {
        dense_gp(
          data$y[-i], h[-i, , drop = FALSE], q[-i, -i] + diag(0.09 / data$w[-i]),
          cross[-i, i, drop = FALSE], h[i, , drop = FALSE], k[i, i]
        )
      }
      c(given(k)$mean, sqrt(given(q)$cov))
    }, numeric(2))
    expect_equal(as.matrix(loo_predict(fit)), t(truth), tolerance = 1e-6, ignore_attr = TRUE)
  }
})
