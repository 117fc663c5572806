data <- toy_data()
new <- toy_data(11, seed = 2)

test_that("a weight of two is a repeated row", {
  twice <- fit_fixed(data[c(1:60, 7), ], approx_exact())
  weighted <- sparse_gp(
    y ~ a + b, data, approx_exact(), package_kernel(),
    noise_sd = 0.3, learn = character(), weights = 1 + (1:60 == 7)
  )
  expect_equal(predict(weighted, new, se.fit = TRUE), predict(twice, new, se.fit = TRUE))
})

test_that("a noise sd of zero is held, unless the user asks to learn it", {
  rows <- toy_data(25)
  fit <- function(...) quietly(sparse_gp(y ~ a + b, rows, noise_sd = 0, ...))
  for (approx in list("auto", approx_vecchia(), approx_pic(4, block_size = 9))) {
    expect_identical(sigma(fit(approx = approx)), 0)
    expect_lt(max(abs(residuals(fit(approx = approx)))), 1e-4)
  }
  expect_true("noise" %in% fit(learn = c("kernel", "noise"))$learned)
  expect_message(
    low_rank <- suppressWarnings(sparse_gp(y ~ a + b, rows, approx_vfe(5), noise_sd = 0)),
    class = "leangp_message_noise"
  )
  expect_gt(sigma(low_rank), 0.05)
  both <- quietly(sparse_gp(cbind(y, w) ~ a + b, rows, noise_sd = 0))
  expect_identical(unname(sigma(both)), c(0, 0))
  expect_error(fit(dispersion = ~a), class = "leangp_error_argument")
})

test_that("no noise is refused where repeats disagree, and 0 or 1 draws a hint", {
  rows <- data.frame(x = rep(1:10, 2), y = sin(1:10))
  expect_equal(fitted(sparse_gp(y ~ x, rows, noise_sd = 0)), rows$y, tolerance = 1e-4)
  rows$y[[12]] <- 0
  expect_error(sparse_gp(y ~ x, rows, noise_sd = 0), "Row 12", class = "leangp_error_data")
  expect_message(sparse_gp(am ~ wt, mtcars), "binomial", class = "leangp_message_family")
})
