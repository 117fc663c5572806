data <- toy_data(300)
data$group <- rep(c("u", "v", "w"), each = 100)
new <- transform(toy_data(9, seed = 2), group = c("w", "v", "u"))

test_that("blocks that lie within shards give the single-process fit", {
  centres <- data.frame(a = c(0.5, 1.5, 2.5, 3.5), b = 50)
  shards <- gp_shards(local_shards(split(data, data$a > 2)))
  for (cluster in list(NULL, local_cluster())) {
    for (make in c(approx_pitc, approx_pic)) {
      approx <- make(inducing = toy_inducing, blocks = centres)
      fit <- fit_fixed(shards, approx, control = gp_control(cluster = cluster))
      expect_same_model(fit, fit_fixed(data, approx), new)
    }
  }
  gradient <- function(rows) {
    objective <- gp_objective(y ~ a + b, rows, approx, package_kernel(), noise_sd = 0.3)
    objective$gr(objective$par)
  }
  expect_equal(gradient(shards), gradient(data), tolerance = 1e-8)
  expect_identical(gp_blocks(fit, centres), 1:4)
})
