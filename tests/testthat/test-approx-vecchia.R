data <- toy_data()
new <- toy_data(9, seed = 2)

# Rows of regression weights: each point's residual on those of its listed training rows.
regression_rows <- function(lists, among, cross) {
  t(vapply(seq_along(lists), function(i) {
    rows <- lists[[i]]
    replace(numeric(nrow(among)), rows, if (length(rows)) solve(among[rows, rows], cross[rows, i]))
  }, numeric(nrow(among))))
}

dense_vecchia <- function(fit, z, count) {
  k <- dense_kernel("matern32")
  q <- dense_low_rank(k, z)
  residual <- k(data) - q(data) + diag(0.09 / data$w)
  earlier <- apply(fit$model$placement$neighbours, 2, setdiff, 0, simplify = FALSE)
  contrasts <- diag(nrow(data)) - regression_rows(earlier, residual, residual)
  precision <- crossprod(contrasts / sqrt(diag(contrasts %*% residual %*% t(contrasts))))

  distances <- dense_distance(data, new, toy_scales)
  nearest <- lapply(seq_len(nrow(new)), function(i) order(distances[, i])[seq_len(count)])
  cross <- k(data, new) - q(data, new)
  a <- regression_rows(nearest, residual, cross)
  errors <- k(new) - q(new) - a %*% cross - t(a %*% cross) + a %*% residual %*% t(a)
  lambda <- solve(precision)
  dense_gp(
    data$y, cbind(1, data$a), q(data) + lambda, q(data, new) + lambda %*% t(a), cbind(1, new$a),
    q(new) + a %*% lambda %*% t(a) + errors
  )
}

test_that("Vecchia's approximation matches a dense computation, on every instruction set", {
  for (z in list(NULL, toy_inducing)) {
    approx <- approx_vecchia(inducing = z %||% "kmeans", neighbours = 5, predict_neighbours = 12)
    for_each_instruction_set(function() {
      fit <- sparse_gp(
        y ~ a + b, data, approx, package_kernel("matern32"), ~a, 0.3, character(),
        weights = w
      )
      expect_matches_dense(fit, new, dense_vecchia(fit, z, 12))
    })
  }
})

test_that("all earlier rows as neighbours give the exact GP", {
  truth <- dense_method("exact", data, new, dense_kernel(), NULL, 0.09, ~1)
  expect_matches_dense(fit_fixed(data, approx_vecchia(neighbours = 59)), new, truth)
  expect_matches_dense(fit_fixed(data, approx_vecchia(6, neighbours = 500)), new, truth)
})

test_that("a sample of rows that keep their neighbours has a true gradient", {
  fit <- sparse_gp(y ~ a + b, data, approx_vecchia(3, neighbours = 4), learn = character())
  model <- learning(training_model(fit), c("kernel", "noise", "inducing"))
  objective <- model_objective(sample_model(fit$approx, model, 10), on_threads(1))
  expect_true_gradient(list(par = objective$par, fn = objective$value, gr = objective$gradient))
})

test_that("neighbours follow the length-scales as they move", {
  set.seed(1)
  wide <- data.frame(a = runif(500), noise = runif(500))
  wide$y <- sin(12 * wide$a) + rnorm(500, sd = 0.1)
  fit <- sparse_gp(
    y ~ ., wide, approx_vecchia(neighbours = 8), kernel_se(c(0.3, 0.1), 1),
    noise_sd = 0.3
  )
  nearest <- fit$model$placement$neighbours[1, ]
  gaps <- function(x) median(abs(x[nearest > 0] - x[nearest]))
  expect_lt(gaps(wide$a), gaps(wide$noise) / 10)
})

test_that("a covariance over thousands of neighbours agrees with each pair's own", {
  approx <- approx_vecchia(neighbours = 5, predict_neighbours = 15)
  fit <- fit_fixed(toy_data(8000), approx, package_kernel("matern12"))
  points <- toy_data(300, seed = 3)
  joint <- function(rows) predict(fit, points[rows, ], cov.fit = TRUE)$cov.fit
  whole <- joint(1:300)
  for (rows in list(c(1, 300), c(17, 150, 299), order(points$a)[1:4])) {
    expect_equal(whole[rows, rows], joint(rows), tolerance = 1e-10)
  }
  fit$control$threads <- 1L
  expect_identical(joint(1:300), whole)
})
