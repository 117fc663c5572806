test_that("independent rows have Sidak's level, and identical ones the pointwise level", {
  missed <- 1 - simultaneous_level(diag(1:20), 0.9, Inf, 1L)
  expect_equal(missed / (1 - 0.9^(1 / 20)), 1, tolerance = 0.05)
  expect_equal(simultaneous_level(matrix(1, 5, 5), 0.9, 7, 1L), 0.9, tolerance = 0.01)
})

test_that("a simultaneous band holds whole draws of the function as often as it says", {
  data <- toy_data(40)
  fit <- sparse_gp(y ~ a, data, "exact", kernel_se())
  new <- data.frame(a = c(NA, seq(min(data$a), max(data$a), length.out = 50)))
  withr::local_seed(1)
  before <- .Random.seed
  band <- predict(fit, new, interval = "confidence", level = 0.9, simultaneous = TRUE)[-1, ]
  expect_identical(.Random.seed, before)
  draws <- as.matrix(simulate(fit, 3000, newdata = new, noise = FALSE))[-1, ]
  held <- colSums(draws < band[, "lwr"] | draws > band[, "upr"]) == 0
  expect_equal(mean(held), 0.9, tolerance = 0.025)
  expect_error(predict(fit, new, simultaneous = TRUE), class = "leangp_error_argument")
  classes <- quietly(sparse_gp(cut(y, 3) ~ a, data))
  expect_error(
    predict(classes, new, interval = "confidence", simultaneous = TRUE),
    class = "leangp_error_unsupported"
  )
})
