# Textbook computations with n x n matrices, which share no code with the package.

toy_data <- function(n = 60, seed = 1) {
  withr::with_seed(seed, {
    data <- data.frame(a = runif(n, 0, 4), b = rnorm(n, 50, 10), w = runif(n, 0.5, 2))
    data$y <- sin(2 * data$a) + data$b / 20 + rnorm(n, sd = 0.2)
    data
  })
}

toy_scales <- c(0.9, 14)

# `lengthscale` applies to the first columns. A factor's differences are 0 or 1.
dense_distance <- function(p, q, lengthscale) {
  Reduce(`+`, lapply(seq_along(lengthscale), function(k) {
    differ <- if (is.numeric(p[[k]])) `-` else function(u, v) as.character(u) != as.character(v)
    (outer(p[[k]], q[[k]], differ) / lengthscale[[k]])^2
  }))
}

dense_kernel <- function(type = "se", lengthscale = toy_scales, signal_sd = 1.3) {
  function(p, q = p) {
    r <- sqrt(dense_distance(p, q, lengthscale))
    signal_sd^2 * switch(type,
      se = exp(-r^2 / 2),
      matern12 = exp(-r),
      matern32 = (1 + sqrt(3) * r) * exp(-sqrt(3) * r),
      matern52 = (1 + sqrt(5) * r + 5 * r^2 / 3) * exp(-sqrt(5) * r)
    )
  }
}

package_kernel <- function(type = "se", lengthscale = toy_scales, signal_sd = 1.3) {
  if (type == "se") {
    return(kernel_se(lengthscale, signal_sd))
  }
  kernel_matern(c(matern12 = 0.5, matern32 = 1.5, matern52 = 2.5)[[type]], lengthscale, signal_sd)
}

dense_low_rank <- function(k, z) {
  function(p, q = p) if (NROW(z) == 0) 0 * k(p, q) else k(p, z) %*% solve(k(z), k(z, q))
}

# Universal kriging, given the covariances of y, of y with the new points, and of those.
dense_gp <- function(y, h, train, cross, h_new, new) {
  inverse <- solve(train)
  vcov <- if (ncol(h) > 0) solve(t(h) %*% inverse %*% h) else diag(0)
  beta <- vcov %*% t(h) %*% inverse %*% y
  rest <- y - h %*% beta
  gap <- h_new - t(cross) %*% inverse %*% h
  list(
    log_lik = -drop(
      length(y) * log(2 * pi) + determinant(train)$modulus + t(rest) %*% inverse %*% rest
    )[[1]] / 2,
    beta = drop(beta), vcov = vcov, mean = drop(h_new %*% beta + t(cross) %*% inverse %*% rest),
    cov = new - t(cross) %*% inverse %*% cross + gap %*% vcov %*% t(gap)
  )
}

# Every method but Vecchia's keeps K for some pairs of points, and has Q for the others.
dense_method <- function(method, data, new, k, z, noise, trend, blocks = NULL, new_blocks = NULL) {
  q <- dense_low_rank(k, z)
  mix <- function(p, r, keep) q(p, r) + keep * (k(p, r) - q(p, r))
  same <- function(u, v) outer(u, v, `==`)
  keep <- switch(method,
    exact = list(1, 1, 1),
    sor = list(0, 0, 0),
    dtc = ,
    vfe = list(0, 0, 1),
    fitc = list(diag(nrow(data)), 0, 1),
    fic = list(diag(nrow(data)), 0, diag(nrow(new))),
    pitc = list(same(blocks, blocks), 0, 1),
    list(same(blocks, blocks), same(blocks, new_blocks), same(new_blocks, new_blocks))
  )
  truth <- dense_gp(
    data$y, model.matrix(trend, data), mix(data, data, keep[[1]]) + diag(noise, nrow(data)),
    mix(data, new, keep[[2]]), model.matrix(trend, new), mix(new, new, keep[[3]])
  )
  if (method == "vfe") truth$log_lik <- truth$log_lik - sum(diag(k(data) - q(data)) / noise) / 2
  truth
}

expect_matches_dense <- function(fit, new, truth, tolerance = 1e-6, ...) {
  same <- function(found, expected) {
    testthat::expect_equal(found, expected, tolerance = tolerance, ignore_attr = TRUE)
  }
  same(as.numeric(logLik(fit)), truth$log_lik)
  same(coef(fit), truth$beta)
  same(vcov(fit), truth$vcov)
  same(predict(fit, new), truth$mean)
  same(predict(fit, new, se.fit = TRUE, ...)$se.fit, sqrt(diag(truth$cov)))
  same(predict(fit, new, cov.fit = TRUE, ...)$cov.fit, truth$cov)
}

expect_true_gradient <- function(objective, most = 12, step = 1e-4, tolerance = 1e-5) {
  par <- objective$par
  tried <- unique(round(seq(1, length(par), length.out = min(length(par), most))))
  differences <- vapply(tried, function(i) {
    at <- function(steps) objective$fn(replace(par, i, par[[i]] + steps * step))
    (8 * (at(1) - at(-1)) - (at(2) - at(-2))) / (12 * step)
  }, 0)
  testthat::expect_equal(
    objective$gr(par)[tried], differences,
    tolerance = tolerance, ignore_attr = TRUE
  )
}

toy_inducing <- data.frame(
  a = c(0.3, 1.1, 1.8, 2.4, 3.1, 3.8, 2), b = c(45, 60, 38, 52, 65, 44, 70)
)
toy_centres <- data.frame(a = c(0.7, 2, 3.3), b = c(50, 50, 50))

# The engine's methods with every choice made, so that a dense computation can follow them.
fixed_approximations <- function(z = toy_inducing) {
  list(
    exact = approx_exact(), sor = approx_sor(inducing = z), dtc = approx_dtc(inducing = z),
    vfe = approx_vfe(inducing = z), fitc = approx_fitc(inducing = z),
    fic = approx_fitc(inducing = z, joint = "fic"), local = approx_local(blocks = toy_centres),
    pitc = approx_pitc(inducing = z, blocks = toy_centres),
    pic = approx_pic(inducing = z, blocks = toy_centres)
  )
}

fit_fixed <- function(data, approx, kernel = package_kernel(), noise_sd = 0.3, ...) {
  sparse_gp(y ~ a + b, data, approx, kernel, noise_sd = noise_sd, learn = character(), ...)
}

dense_terms <- function(fit) {
  h <- hyperparameters(fit)
  same <- function(p, q, name) outer(as.character(p[[name]]), as.character(q[[name]]), `==`)
  list(
    function(p, q) dense_kernel("se", 0.9, 1.3)(p["a"], q["a"]),
    function(p, q) dense_kernel("se", 14, 0.5)(p["b"], q["b"]) * same(p, q, "f"),
    function(p, q) h[["g.sd"]]^2 * same(p, q, "g"),
    function(p, q) h[["g.slope_sd.a"]]^2 * outer(p$a, q$a) * same(p, q, "g")
  )
}
