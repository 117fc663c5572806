rows <- curve_rows(80, with_normal_noise)

test_that("a bound fails only if it holds the fit back", {
  bounded <- sparse_gp(y ~ x, rows, kernel = kernel_se(upper = c(lengthscale = 0.03)))
  expect_match(check_row(bounded, "bounds")$advice, "`lengthscale.x` to 0.03")
  rows$idle <- rep(0:1, 40)
  rows$y <- rep(rows$y[c(TRUE, FALSE)], each = 2)
  rows$x <- rep(rows$x[c(TRUE, FALSE)], each = 2)
  free <- sparse_gp(y ~ x + idle, rows, kernel = kernel_se(), noise_sd = 0.3, learn = "kernel")
  expect_gt(hyperparameters(free)[["lengthscale.idle"]], 10)
  expect_true(check_row(free, "bounds")$ok)
})

test_that("a fit that stopped early fails", {
  early <- quietly(sparse_gp(y ~ a + b, toy_data(), control = gp_control(max_iter = 1)))
  expect_match(check_row(early, "convergence")$advice, "start = fit")
})
