test_that("the smoothness is chosen only when the kernel is not given", {
  walk <- withr::with_seed(1, data.frame(t = 1:400, y = cumsum(rnorm(400))))
  expect_true(has_feature(quietly(sparse_gp(y ~ t, walk))$model, c("rough", "series")))
  expect_identical(
    quietly(sparse_gp(y ~ t, walk, kernel = kernel_matern()))$model$spec$kernel$type, "matern52"
  )
  plain <- sparse_gp(sin(2 * a) + w / 9 ~ a, toy_data(200))
  expect_identical(plain$model$spec$kernel$type, "matern52")
})

test_that("confidence intervals hold on a small, rough map", {
  covered <- vapply(1:12, function(seed) {
    withr::local_seed(seed)
    rows <- data.frame(x = runif(350), y = runif(350))
    field <- drop(rnorm(350) %*% chol(exp(-as.matrix(dist(rows)) / 0.4)))
    rows$z <- field + rnorm(350, 0, 0.3)
    ends <- predict(sparse_gp(z ~ x + y, rows[1:200, ]), rows[-(1:200), ], interval = "confidence")
    mean(ends[, 2] < field[-(1:200)] & field[-(1:200)] < ends[, 3])
  }, 0)
  expect_gt(mean(covered), 0.9)
})
