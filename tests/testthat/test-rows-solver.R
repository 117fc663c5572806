data <- toy_responses()
new <- toy_responses(6, seed = 2)

test_that("a cluster and shards give the fit of one process", {
  fit <- function(rows, ...) {
    quiet_gp(
      count ~ a + b, rows, approx_vfe(inducing = toy_inducing), package_kernel(), learn = "kernel",
      family = poisson, ...
    )
  }
  single <- fit(data)
  spread <- list(
    fit(data, control = gp_control(cluster = local_cluster())),
    fit(gp_shards(local_shards(split(data, rep(1:3, each = 20)))))
  )
  for (other in spread) expect_equal(moments(other, new), moments(single, new), tolerance = 1e-3)
})
