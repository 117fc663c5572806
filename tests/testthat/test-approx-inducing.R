data <- toy_data()
new <- toy_data(11, seed = 2)

test_that("inducing points on all rows give the exact GP", {
  kernel <- package_kernel("matern32")
  exact <- fit_fixed(data, approx_exact(), kernel)
  for (approx in fixed_approximations(data[c("a", "b")])[c("dtc", "vfe", "fitc", "pitc", "pic")]) {
    fit <- fit_fixed(data, approx, kernel)
    expect_equal(c(logLik(fit)), c(logLik(exact)), tolerance = 1e-6)
    expect_equal(
      predict(fit, new, se.fit = TRUE), predict(exact, new, se.fit = TRUE),
      tolerance = 1e-6
    )
  }
})

test_that("the tight bound and power EP follow their dense formulas, with weights", {
  k <- dense_kernel()
  q <- dense_low_rank(k, toy_inducing)
  missed <- diag(k(data) - q(data))
  noise <- 0.3^2 / data$w
  for (alpha in c(0, 0.3, 1)) {
    approx <- approx_vfe(inducing = toy_inducing, bound = "tight")
    if (alpha > 0) approx <- approx_pep(inducing = toy_inducing, alpha = alpha)
    fit <- sparse_gp(y ~ a + b, data, approx, package_kernel(), ~a, 0.3, character(), weights = w)
    train <- q(data) + diag(alpha * missed + noise)
    truth <- dense_gp(data$y, cbind(1, data$a), train, q(data, new), cbind(1, new$a), k(new))
    penalty <- log1p(missed / noise)
    if (alpha > 0) penalty <- (1 - alpha) / alpha * log1p(alpha * missed / noise)
    truth$log_lik <- truth$log_lik - sum(penalty) / 2
    expect_matches_dense(fit, new, truth)
    expect_true_gradient(gp_objective(y ~ a + b, data, approx, package_kernel(), weights = w))
    without <- update(fit, subset = -1)
    expect_equal(loo_predict(fit)$fit[[1]], predict(without, data[1, ]))
  }
})

test_that("power EP runs from VFE to FITC, and needs normal errors", {
  value <- function(make, ...) c(logLik(fit_fixed(data, make(inducing = toy_inducing, ...))))
  expect_equal(value(approx_pep, alpha = 1e-9), value(approx_vfe), tolerance = 1e-6)
  expect_equal(value(approx_pep, alpha = 1), value(approx_fitc))
  expect_gt(value(approx_vfe, bound = "tight"), value(approx_vfe))
  expect_error(approx_pep(alpha = 0), class = "leangp_error_argument")
  expect_error(
    sparse_gp(y > 3 ~ a, data, "pep", family = binomial), class = "leangp_error_unsupported"
  )
})

test_that("they give the same fit in shards and on a cluster", {
  files <- local_shards(split(data, 1:2))
  for (approx in list(approx_pep(7, toy_inducing), approx_vfe(7, toy_inducing, "tight"))) {
    whole <- fit_fixed(data, approx)
    expect_equal(c(logLik(fit_fixed(gp_shards(files), approx))), c(logLik(whole)))
    shared <- fit_fixed(data, approx, control = gp_control(cluster = local_cluster()))
    expect_equal(predict(shared, new, TRUE), predict(whole, new, TRUE))
  }
})
