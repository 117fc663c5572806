features_of <- function(fit) auto_node(fit$model$spec$kernel$source)$features

skewed <- withr::with_seed(1, data.frame(
  u = exp(2 * rnorm(80)), v = runif(80), z = rnorm(80), g = sample(c("p", "q", "r"), 80, TRUE)
))

skewed$y <- withr::with_seed(
  2, sin(log(skewed$u)) + skewed$v + (skewed$g == "p") + rnorm(80, sd = 0.1)
)

test_that("a warp is found, stays in the user's units, and serves the other verbs", {
  fit <- sparse_gp(y ~ ., skewed)
  expect_true("warps" %in% features_of(fit))
  at <- data.frame(u = 2, v = 0.5, z = 0, g = "p")
  expect_equal(gp_derivatives(fit, at)[[1, "u"]], cos(log(2)) / 2, tolerance = 0.2)
  again <- sparse_gp(y ~ ., skewed, start = fit, learn = character())
  expect_equal(moments(again, at), moments(fit, at))
  grown <- quietly(
    add_rows(sparse_gp(y ~ ., skewed[1:70, ], start = fit, learn = character()), skewed[71:80, ])
  )
  expect_equal(moments(grown, at), moments(fit, at), tolerance = 1e-6)
  sparse <- sparse_gp(y ~ ., skewed, approx_dtc(9, "random"), start = fit, learn = character())
  expect_true(all(inducing_points(sparse)$u %in% skewed$u))
})
