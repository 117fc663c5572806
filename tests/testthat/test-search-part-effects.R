skewed <- withr::with_seed(1, data.frame(
  u = exp(2 * rnorm(80)), v = runif(80), z = rnorm(80), g = sample(c("p", "q", "r"), 80, TRUE)
))

skewed$y <- withr::with_seed(
  2, sin(log(skewed$u)) + skewed$v + (skewed$g == "p") + rnorm(80, sd = 0.1)
)

test_that("main effects and the rough part match their formulas", {
  kernel <- replace(kernel_auto(), "features", list(c("effects", "rough")))
  fit <- sparse_gp(y ~ v + z + g, skewed, "exact", kernel, learn = character())
  h <- as.list(hyperparameters(fit))
  k <- function(p, q = p) {
    inputs <- c("v", "z", "g")
    scales <- unlist(h[paste0("lengthscale.", inputs)])
    curves <- lapply(c("v", "z"), function(name) {
      own <- function(part) h[[paste0("effect.", part, ".", name)]]
      r <- abs(outer(p[[name]], q[[name]], `-`)) / own("scale")
      (own("smooth_sd")^2 * (1 + r + r^2 / 3) + own("rough_sd")^2) * exp(-r)
    })
    dense_kernel("matern52", scales, h$signal_sd)(p[inputs], q[inputs]) +
      dense_kernel("matern12", scales * h$rough.stretch, h$rough.signal_sd)(p[inputs], q[inputs]) +
      Reduce(`+`, curves) + h$effect.sd.g^2 * outer(p$g, q$g, `==`)
  }
  new <- transform(skewed[1:5, ], v = v + 0.1)
  expect_matches_dense(fit, new, dense_method("exact", skewed, new, k, NULL, h$noise_sd^2, ~1))
})

test_that("additive data are fitted about as well as by an additive model", {
  skip_if_not_installed("mgcv")
  f <- function(x) rowSums(sin(6 * x))
  rows <- uniform_rows(300, 6, f, 0.2)
  new <- uniform_rows(500, 6, f, 0, seed = 2)
  gam <- mgcv::gam(reformulate(sprintf("s(X%d)", 1:6), "y"), data = rows, method = "REML")
  fit <- sparse_gp(y ~ ., rows)
  expect_output(print(fit), "main effect")
  expect_lt(rmse(predict(fit, new), new$y), 1.3 * rmse(predict(gam, new), new$y))
})
