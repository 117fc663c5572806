skewed <- withr::with_seed(1, data.frame(
  u = exp(2 * rnorm(80)), v = runif(80), z = rnorm(80), g = sample(c("p", "q", "r"), 80, TRUE)
))

skewed$y <- withr::with_seed(
  2, sin(log(skewed$u)) + skewed$v + (skewed$g == "p") + rnorm(80, sd = 0.1)
)

test_that("a projection matches its formula, and finds a slanted ridge", {
  fit <- sparse_gp(
    y ~ u + v + z, skewed, "exact", kernel_se(1, 1.2, projection = 2), learn = character()
  )
  loadings <- matrix(hyperparameters(fit)[grep("loading", names(hyperparameters(fit)))], 3)
  turn <- function(rows) as.data.frame(as.matrix(rows[1:3]) %*% loadings)
  k <- function(p, q = p) dense_kernel("se", c(1, 1), 1.2)(turn(p), turn(q))
  expect_matches_dense(
    fit, skewed[1:4, ], dense_method("exact", skewed, skewed[1:4, ], k, NULL, sigma(fit)^2, ~1)
  )
  ridges <- uniform_rows(300, 2, function(x) sin(20 * (0.8 * x[, 1] + 0.6 * x[, 2])), 0.2)
  expect_equal(summary(sparse_gp(y ~ ., ridges))$anisotropy[["angle"]], 126.9, tolerance = 0.03)
})
