test_that("LEANGP_SIMD caps the instruction set", {
  withr::local_envvar(LEANGP_SIMD = "generic")
  expect_identical(instruction_set(), "generic")
  withr::local_envvar(LEANGP_SIMD = "AVX2")
  expect_true(instruction_set() %in% c("generic", "avx2"))
})

test_that("products match R's at every edge of the tiles", {
  set.seed(1)
  sizes <- list(c(1, 1, 1), c(7, 3, 5), c(25, 9, 0), c(24, 8, 8), c(201, 333, 35), c(30, 20, 790))
  for_each_instruction_set(function() {
    for (size in sizes) {
      a <- random_matrix(size[1], size[2])
      b <- random_matrix(size[2], size[3])
      expect_equal(core_product(a, b, FALSE, FALSE, 2L), a %*% b, tolerance = 1e-13)
      expect_equal(core_product(t(a), t(b), TRUE, TRUE, 2L), a %*% b, tolerance = 1e-13)
    }
  })
})

test_that("Cholesky factors match R's, with the same bits for any thread count", {
  set.seed(2)
  for (size in c(1, 2, 5, 31, 129, 830)) {
    a <- tcrossprod(random_matrix(size, 20)) + diag(size)
    truth <- t(chol(a))
    for_each_instruction_set(function() {
      factor <- core_cholesky(a, 2L)
      expect_equal(factor, truth, tolerance = 1e-12)
      expect_identical(core_cholesky(a, 1L), factor)
    })
  }
})

test_that("a matrix that is not positive definite is reported", {
  expect_null(core_cholesky(matrix(c(1, 2, 2, 1), 2), 1L))
  expect_null(core_cholesky(matrix(NaN), 1L))
})

test_that("errors in the core become classed R errors", {
  expect_error(call_core(core_cholesky(matrix(1, 2, 3), 1L)), class = "leangp_error_damaged")
})

test_that("an error inside a thread is an ordinary condition", {
  model <- training_model(fit_fixed(toy_data(2000), "vecchia"))
  before <- model_value(model, on_threads(2))
  broken <- model
  broken$placement$neighbours[1, 1900] <- 5000L
  expect_error(model_value(broken, on_threads(2)), class = "leangp_error_damaged")
  expect_identical(model_value(model, on_threads(2)), before)
})
