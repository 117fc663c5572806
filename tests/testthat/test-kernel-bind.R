data <- toy_data(50)
data$g <- factor(rep_len(c("p", "q", "r"), 50))

test_that("parameters can be fixed, bounded and shared", {
  learned <- function(kernel) hyperparameters(sparse_gp(y ~ a + b, data, "exact", kernel))
  fixed <- learned(kernel_se(c(3, 7), fix = "lengthscale.b", lower = c(lengthscale.a = 1.2)))
  expect_identical(fixed[["lengthscale.b"]], 7)
  expect_gte(fixed[["lengthscale.a"]], 1.2 - 1e-12)
  expect_equal(learned(kernel_se(upper = list(signal_sd = 0.2)))[["signal_sd"]], 0.2)
  expect_named(learned(kernel_se(ard = FALSE)), c("lengthscale", "signal_sd", "noise_sd"))
  product <- learned(kernel_se(inputs = "a") * kernel_se(inputs = "b"))
  expect_identical(product[["se2.signal_sd"]], 1)
})
