data <- toy_data(50)
new <- toy_data(7, seed = 2)
data$g <- factor(rep_len(c("p", "q", "r"), 50))
new$g <- factor(rep_len(c("r", "p"), 7))
z <- transform(toy_inducing[1:4, ], g = c("p", "q", "r", "p"))

test_that("a factor's level order and contrasts do not matter", {
  fit_to <- function(rows) sparse_gp(y ~ a + g, rows, approx_exact())
  reordered <- transform(data, g = factor(g, c("r", "p", "q")))
  contrasts(reordered$g) <- contr.sum(3)
  expect_identical(predict(fit_to(reordered), new), predict(fit_to(data), new))
})

test_that("a trend and a season forecast five years of carbon dioxide", {
  air <- data.frame(year = c(time(co2)), co2 = c(co2))
  past <- air$year < 1993
  kernel <- kernel_se(30) + kernel_se(50) * kernel_periodic(1, fix = "period") + kernel_rq(1, 1)
  fit <- sparse_gp(co2 ~ year, air[past, ], kernel = kernel)
  expect_lt(sqrt(mean((predict(fit, air[!past, ]) - air$co2[!past])^2)), 2.5)
})

test_that("bad kernels are refused", {
  expect_error(kernel_se(-1), class = "leangp_error_argument")
  expect_error(kernel_se(1:2, ard = FALSE), class = "leangp_error_argument")
  expect_error(kernel_matern(0), class = "leangp_error_argument")
  expect_error(kernel_se(fix = "period"), class = "leangp_error_kernel")
  expect_error(kernel_se() - kernel_se(), class = "leangp_error_kernel")
  expect_error(2 + kernel_se(), class = "leangp_error_kernel")
  for (kernel in list(
    kernel_se(1:2), kernel_se(c(z = 1)), kernel_se(inputs = "z"), kernel_linear(inputs = "g"),
    kernel_se(fix = "lengthscale.z"), kernel_se(1, lower = c(lengthscale = 2))
  )) {
    expect_error(sparse_gp(y ~ a + b + g, data, kernel = kernel), class = "leangp_error_kernel")
  }
})
