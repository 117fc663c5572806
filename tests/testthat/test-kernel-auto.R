features_of <- function(fit) auto_node(fit$model$spec$kernel$source)$features

skewed <- withr::with_seed(1, data.frame(
  u = exp(2 * rnorm(80)), v = runif(80), z = rnorm(80), g = sample(c("p", "q", "r"), 80, TRUE)
))
skewed$y <- withr::with_seed(
  2, sin(log(skewed$u)) + skewed$v + (skewed$g == "p") + rnorm(80, sd = 0.1)
)

test_that("every part has a true gradient, by its parameters and by inducing points", {
  kernel <- kernel_auto()
  kernel$features <- c("warps", "effects", "rough", "directions", "components")
  kernel$projected <- c("v", "z", "warp(u)")
  between <- transform(skewed[1:6, ], u = 1.1 * u, v = v + 0.01, z = z + 0.01)
  for (approx in list("exact", approx_fitc(inducing = between), approx_vecchia(neighbours = 9))) {
    expect_true_gradient(most = 50, gp_objective(
      y ~ ., skewed, approx, kernel,
      prior = "weak", control = gp_control(max_iter = 0)
    ))
  }
})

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

test_that("the automatic kernel works under every approximation", {
  for (approx in contract_approximations()) {
    expect_sound(quietly(sparse_gp(y ~ ., skewed, approx, kernel_auto())), skewed[1:4, ])
  }
})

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

test_that("hundreds of subjects keep both their levels and the shared curve", {
  panel <- withr::with_seed(1, {
    rows <- data.frame(id = factor(rep(paste0("s", 1:300, "x"), each = 8)), t = runif(2400, 0, 10))
    rows$mu <- sin(rows$t) + rnorm(300)[rows$id]
    transform(rows, y = mu + rnorm(2400, sd = 0.3))
  })
  held <- seq(1, 2400, 8)
  fit <- sparse_gp(y ~ t + id, panel[-held, ])
  expect_lt(rmse(predict(fit, panel[held, ]), panel$mu[held]), 0.14)
})

test_that("importance is the share of variance, which relevance is not", {
  rows <- uniform_rows(300, 3, function(x) 10 * x[, 1] + sin(4 * pi * x[, 2]), 0.1)
  shares <- c(X1 = 100 / 12, X2 = 1 / 2, X3 = 0)
  expect_equal(gp_importance(sparse_gp(y ~ ., rows)), shares / sum(shares), tolerance = 0.1)
})

test_that("with na.pass, rows with missing inputs are fitted, and missingness informs", {
  gaps <- skewed
  gaps$v[1:20] <- NA
  gaps$g[15:25] <- NA
  gaps$y[1:20] <- gaps$y[1:20] + 5
  fit <- sparse_gp(y ~ v + g + log(u), gaps, na.action = na.pass)
  expect_identical(nobs(fit), 80L)
  expect_equal(diff(predict(fit, data.frame(u = 1, v = c(0.5, NA), g = "q"))), 5, tolerance = 0.1)
  expect_equal(predict(fit, gaps), fitted(fit))
  expect_identical(nobs(sparse_gp(y ~ v + g, gaps)), 55L)
})
