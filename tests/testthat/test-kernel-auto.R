skewed <- withr::with_seed(1, data.frame(
  u = exp(2 * rnorm(80)), v = runif(80), z = rnorm(80), g = sample(c("p", "q", "r"), 80, TRUE)
))

skewed$y <- withr::with_seed(
  2, sin(log(skewed$u)) + skewed$v + (skewed$g == "p") + rnorm(80, sd = 0.1)
)

test_that("the automatic kernel works under every approximation", {
  for (approx in contract_approximations()) {
    expect_sound(quietly(sparse_gp(y ~ ., skewed, approx, kernel_auto())), skewed[1:4, ])
  }
})
