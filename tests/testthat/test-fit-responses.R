test_that("the noise and the correlation are learned, under sparse approximations too", {
  rows <- uniform_rows(300, 1, function(x) sin(25 * x[, 1]), 0.05)
  rows$z <- withr::with_seed(2, -30 * sin(25 * rows$x) + rnorm(300, sd = 15))
  hidden <- rows$x > 0.6
  rows$z[hidden] <- NA
  for (approx in list("exact", approx_vfe(60), "vecchia", approx_pic(20, block_size = 100))) {
    fit <- quietly(withr::with_seed(1, sparse_gp(cbind(y, z) ~ x, rows, approx)))
    expect_equal(sigma(fit) / c(0.05, 15), c(y = 1, z = 1), tolerance = 0.2)
    expect_lt(rmse(fitted(fit)[hidden, "z"], -30 * sin(25 * rows$x[hidden])), 6)
  }
})
