data <- mixed_rows(40)
new <- mixed_rows(5, seed = 2)

test_that("a kernel with values gives its textbook matrix, times any number", {
  a <- data[c("a", "b")]
  expect_equal(kernel_matrix(package_kernel(), a, new), dense_kernel()(data, new))
  expect_equal(kernel_matrix(2 * package_kernel() * 1.5, a[1, ]), 3 * dense_kernel()(a[1, ]))
  expect_equal(kernel_matrix(kernel_linear(2, inputs = "a"), new), 4 * outer(new$a, new$a))
  expect_equal(kernel_matrix(kernel_se(1), new["group"], new[2, ])[1:2], c(exp(-0.5), 1))
  expect_error(kernel_matrix(kernel_se(), a), "lengthscale.a", class = "leangp_error_kernel")
  for (times in list(0, -1, 1:2, NA)) {
    expect_error(times * kernel_se(), class = "leangp_error_kernel")
  }
})

test_that("a multiple of a kernel keeps its parameters' names and its fit", {
  once <- sparse_gp(y ~ a + s(b, kernel = kernel_se()), data, kernel = kernel_se())
  twice <- sparse_gp(y ~ a + s(b, kernel = 4 * kernel_se()), data, kernel = 4 * kernel_se())
  expect_identical(names(hyperparameters(twice)), names(hyperparameters(once)))
  expect_equal(predict(twice, new), predict(once, new), tolerance = 1e-3)
  expect_identical(format(2 * (kernel_constant() + kernel_linear())), "2 * (constant + linear)")
})

test_that("a fit's matrix gives its predictions, with terms, missing inputs and new groups", {
  fit <- sparse_gp(y ~ a + log(b) + (1 | group), data, trend = ~0)
  weights <- solve(kernel_matrix(fit, data) + diag(sigma(fit)^2, 40), data$y)
  new$a[[2]] <- NA
  new$group <- c("tea", "tea", "soup", "milk", "soup")
  expect_equal(
    drop(kernel_matrix(fit, new, data) %*% weights), predict(fit, new, allow_new_levels = TRUE),
    ignore_attr = TRUE, tolerance = 1e-6
  )
  both <- sparse_gp(cbind(y, w) ~ a, data)
  found <- cov2cor(kernel_matrix(both, data[1, ]))
  expect_equal(found[1, 2], hyperparameters(both)[["correlation.y.w"]])
})
