data <- toy_responses(70)
new <- toy_responses(6, seed = 2)

own_se <- function(a, b, p) {
  squares <- outer(a[, "a"], b[, "a"], "-")^2 / p[["la"]]^2 +
    outer(a[, 2], b[, 2], "-")^2 / p[[2]]^2
  p[["sd"]]^2 * exp(-squares / 2)
}
custom <- kernel_custom(own_se, c(la = 0.9, lb = 14, sd = 1.3))

test_that("a squared exponential in R equals the built-in one under every approximation", {
  others <- list(
    approx_exact("cg"), approx_vecchia(neighbours = 69, inducing = toy_inducing),
    approx_gplasso(12), approx_gplasso(12, refit = FALSE), approx_icf(40), approx_vfe(9, "variance")
  )
  for (approx in c(fixed_approximations()[1:6], others)) {
    fits <- lapply(list(custom, package_kernel()), function(kernel) {
      withr::with_seed(1, fit_fixed(data, approx, kernel, control = gp_control(threads = 2)))
    })
    tolerance <- if (identical(approx$name, "exact")) 1e-3 else 1e-8
    expect_equal(moments(fits[[1]], new), moments(fits[[2]], new), tolerance = tolerance)
    expect_equal(c(logLik(fits[[1]])), c(logLik(fits[[2]])), tolerance = tolerance)
  }
  truth <- dense_method("exact", data, new, dense_kernel(), NULL, 0.09, ~1)
  expect_matches_dense(fit_fixed(data, "exact", custom), new, truth, 1e-8)
})

test_that("its gradient is true beside built-in terms, and it learns the same values", {
  kernel <- kernel_matern(inputs = "a") * custom + kernel_linear()
  for (approx in list("exact", approx_fitc(7), approx_pic(5, block_size = 20), approx_vecchia(4))) {
    objective <- withr::with_seed(1, gp_objective(y ~ a + b, data, approx, kernel))
    objective$par <- objective$par - 0.3
    expect_true_gradient(objective, tolerance = 1e-4)
  }
  for (response in c("y", "count")) {
    family <- if (response == "count") poisson()
    learned <- lapply(list(custom, package_kernel()), function(kernel) {
      fit <- sparse_gp(
        reformulate(c("a", "b"), response), data, "exact", kernel,
        family = family, prior = "none"
      )
      unname(hyperparameters(fit))
    })
    expect_equal(learned[[1]], learned[[2]], tolerance = 0.01)
  }
})

test_that("neighbours follow the length-scales that the function implies", {
  scale <- kernel_metric(spec_of(fit_fixed(data, "exact", custom)))$scale
  expect_equal(scale, 1 / toy_scales)
})

test_that("it goes in s(), is saved with what it names, and may hold or lack parameters", {
  make <- function(power) {
    function(a, b, p) p[["sd.own"]]^2 * exp(-abs(outer(a[, 1], b[, 1], "-"))^power)
  }
  kernel <- kernel_custom(make(1), c(sd.own = 0.8), fix = "sd.own")
  fit <- sparse_gp(y ~ s(a, kernel = kernel) + b, data)
  expect_identical(hyperparameters(fit)[["s(a).sd.own"]], 0.8)
  expect_identical(predict(unserialize(serialize(fit, NULL)), new), predict(fit, new))
  brownian <- kernel_custom(function(a, b, p) outer(a[, 1], b[, 1], pmin))
  fit <- sparse_gp(y ~ a, data, kernel = brownian)
  expect_named(hyperparameters(fit), "noise_sd")
  expect_equal(kernel_matrix(fit, new), outer(new$a, new$a, pmin))
})

test_that("it works on a cluster", {
  fit <- function(cluster) {
    control <- gp_control(cluster = cluster)
    fit_fixed(data, approx_vfe(inducing = toy_inducing), custom, control = control)
  }
  expect_equal(moments(fit(local_cluster()), new), moments(fit(NULL), new))
})

test_that("a function that is not a covariance gets an error that says why", {
  near <- function(a, b) exp(-outer(a[, 1], b[, 1], "-")^2)
  faults <- list(
    "no such thing" = function(a, b, p) stop("no such thing"),
    "matrix of" = function(a, b, p) near(b, a),
    "character" = function(a, b, p) "one",
    "NaN" = function(a, b, p) near(a, b) * NaN,
    "symmetric" = function(a, b, p) near(a, b + 0.3),
    "other rows" = function(a, b, p) near(a - mean(a), b - mean(b)),
    "semi-definite" = function(a, b, p) 1 * (near(a, b) > 0.5),
    "semi-definite" = function(a, b, p) -near(a, b),
    "s = " = function(a, b, p) if (p[[1]] == 1) p[[1]] * near(a, b) else stop("moved")
  )
  for (k in seq_along(faults)) {
    expect_error(
      sparse_gp(y ~ a, data, approx_vecchia(), kernel_custom(faults[[k]], c(s = 1))),
      names(faults)[[k]],
      class = "leangp_error_kernel"
    )
  }
  by_code <- kernel_custom(function(a, b, p) near(a, b), c(s = 1))
  expect_error(sparse_gp(y ~ kind, data, kernel = by_code), "codes", class = "leangp_error_kernel")
  expect_error(kernel_custom(near, c(s = 1)), class = "leangp_error_argument")
  expect_error(kernel_custom(own_se, 1), class = "leangp_error_argument")
  expect_error(kernel_custom(own_se, c(s = -1)), class = "leangp_error_argument")
})

test_that("a location is learned whatever its origin, and points are not said to be", {
  step <- function(a, b, p) {
    rise <- function(x) plogis(3 * (x[, 1] - p[["at"]]))
    p[["sd"]]^2 * outer(rise(a), rise(b))
  }
  rows <- withr::with_seed(1, data.frame(t = runif(80, 0, 20), y = rnorm(80, 0, 0.1)))
  rows$y <- rows$y + 4 * plogis(3 * (rows$t - 12))
  found <- lapply(c(0, 2000), function(origin) {
    kernel <- kernel_custom(step, c(sd = 1, at = origin + 11))
    fit <- quiet_gp(y ~ t, transform(rows, t = t + origin), approx_vfe(3), kernel)
    expect_identical(fit$learned, c("kernel", "noise"))
    c(hyperparameters(fit)[["at"]] - origin, logLik(fit))
  })
  expect_equal(found[[1]][[1]], 12, tolerance = 0.01)
  expect_equal(found[[2]], found[[1]], tolerance = 0.01)
})
