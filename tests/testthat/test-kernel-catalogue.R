data <- toy_data(50)
new <- toy_data(7, seed = 2)
data$g <- factor(rep_len(c("p", "q", "r"), 50))
new$g <- factor(rep_len(c("r", "p"), 7))
dense_rq <- function(p, q = p) 1.44 * (1 + dense_distance(p, q, toy_scales) / 1.4)^-0.7
dense_periodic <- function(p, q = p) 0.64 * exp(-2 * sin(pi * outer(p$a, q$a, `-`) / 1.7)^2 / 1.21)
dense_linear <- function(p, q = p) 0.05^2 * outer(p$b - mean(data$b), q$b - mean(data$b))

dense_factor <- function(p, q = p) {
  dense_kernel("matern52", c(0.9, 2))(p[c("a", "g")], q[c("a", "g")])
}

rq <- kernel_rq(toy_scales, 1.2, 0.7, inputs = c("a", "b"))
periodic <- kernel_periodic(1.7, 1.1, 0.8, inputs = "a")
linear <- kernel_linear(0.05, inputs = "b")
with_factor <- kernel_matern(5 / 2, c(a = 0.9, g = 2), 1.3, inputs = c("g", "a"))

cases <- list(
  list(rq, dense_rq),
  list(with_factor, dense_factor),
  list(periodic + linear, function(p, q = p) dense_periodic(p, q) + dense_linear(p, q)),
  list(
    (linear + kernel_constant(0.5)) * with_factor + rq * periodic,
    function(p, q = p) {
      (dense_linear(p, q) + 0.25) * dense_factor(p, q) + dense_rq(p, q) * dense_periodic(p, q)
    }
  )
)

z <- transform(toy_inducing[1:4, ], g = c("p", "q", "r", "p"))

test_that("kernels, their sums and their products match their formulas", {
  for (case in cases) {
    for (method in c("exact", "fitc")) {
      approx <- fixed_approximations(z)[[method]]
      fit <- sparse_gp(y ~ a + b + g, data, approx, case[[1]], ~1, 0.3, character())
      expect_matches_dense(fit, new, dense_method(method, data, new, case[[2]], z, 0.09, ~1))
    }
  }
})

test_that("their gradients match finite differences", {
  approximations <- list(
    approx_exact(), approx_vfe(inducing = z), approx_fitc(inducing = z),
    approx_vecchia(inducing = z, neighbours = 11)
  )
  kernels <- c(lapply(cases, `[[`, 1), list(kernel_se(5, 1, ard = FALSE)))
  for (kernel in kernels) {
    for (approx in approximations) {
      expect_true_gradient(most = 30, gp_objective(
        y ~ a + b + g, data, approx, kernel,
        noise_sd = 0.3, learn = c("kernel", "noise", "inducing")
      ))
    }
  }
})

test_that("the vectorised kernels are right to rounding, near and far", {
  x <- data.frame(a = c(0, 10^seq(-9, 1.5, length.out = 60)))
  for (type in c("se", "matern12", "matern32", "matern52")) {
    spec <- list(type = type, columns = 1L, categorical = FALSE, values = c(1, 1))
    truth <- dense_kernel(type, 1, 1)(x, x[1, , drop = FALSE])
    for_each_instruction_set(function() {
      found <- core_kernel_matrix(spec, as.matrix(x), matrix(0), 1L)
      expect_lt(max(abs(found / truth - 1) / (1 + x$a^2)), 2e-15)
      expect_identical(drop(core_kernel_matrix(spec, matrix(0), matrix(1e200), 1L)), 0)
    })
  }
})

test_that("any Matern smoothness matches besselK(), and can be learned", {
  x <- matrix(c(0, 10^seq(-6, 1.3, length.out = 80)))
  for (nu in c(0.1, 0.8, 1, 3.7, 20)) {
    spec <- list(type = "matern", columns = 1L, categorical = FALSE, values = c(1, 1, nu))
    r <- sqrt(2 * nu) * x[-1]
    truth <- c(1, 2^(1 - nu) / gamma(nu) * r^nu * besselK(r, nu))
    expect_lt(max(abs(core_kernel_matrix(spec, x, x[1, , drop = FALSE], 1L) - truth)), 1e-9)
  }
  expect_true_gradient(
    gp_objective(
      y ~ a + b, data, "exact", kernel_matern(NULL, toy_scales, 1), noise_sd = 0.3,
      control = gp_control(max_iter = 0)
    ),
    step = 1e-2
  )
  walk <- withr::with_seed(1, data.frame(t = 1:300, y = cumsum(rnorm(300))))
  fit <- quietly(
    sparse_gp(y ~ t, walk, "exact", kernel_matern(NULL), noise_sd = 0.01, learn = "kernel")
  )
  expect_equal(hyperparameters(fit)[["nu"]], 0.5, tolerance = 0.25)
})
