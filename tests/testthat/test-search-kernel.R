skewed <- withr::with_seed(1, data.frame(
  u = exp(2 * rnorm(80)), v = runif(80), z = rnorm(80), g = sample(c("p", "q", "r"), 80, TRUE)
))

skewed$y <- withr::with_seed(
  2, sin(log(skewed$u)) + skewed$v + (skewed$g == "p") + rnorm(80, sd = 0.1)
)

test_that("every part has a true gradient, by its parameters and by inducing points", {
  kernel <- kernel_auto()
  kernel$features <- c("warps", "ranks", "effects", "rough", "directions", "components")
  kernel$projected <- c("v", "z", "warp(u)")
  between <- transform(skewed[1:6, ], u = 1.1 * u, v = v + 0.01, z = z + 0.01)
  for (approx in list("exact", approx_fitc(inducing = between), approx_vecchia(neighbours = 9))) {
    expect_true_gradient(most = 50, gp_objective(
      y ~ ., skewed, approx, kernel,
      prior = "weak", control = gp_control(max_iter = 0)
    ))
  }
})
