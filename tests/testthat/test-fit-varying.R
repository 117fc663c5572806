rows <- uniform_rows(300, 1, function(x) 0 * x[, 1], 1)
rows$y <- sin(6 * rows$x) + rows$y * exp(3 * rows$x - 3)

test_that("the noise sd and the intervals follow the data", {
  fit <- sparse_gp(y ~ x, rows, dispersion = ~x)
  at <- data.frame(x = c(0.1, 0.5, 0.9))
  ends <- predict(fit, at, interval = "prediction")
  expect_equal((ends[, 3] - ends[, 1]) / 1.96 / exp(3 * at$x - 3), rep(1, 3), tolerance = 0.2)
  expect_lt(gp_scores(fit)[["nlpd"]], gp_scores(sparse_gp(y ~ x, rows))[["nlpd"]] - 0.3)
  expect_equal(
    apply(simulate(fit, 2000, 1, at), 1, sd), unname(ends[, 3] - ends[, 1]) / 1.96, tolerance = 0.1,
    ignore_attr = TRUE
  )
})

test_that("a round whose start overflows is fitted afresh", {
  expect_length(random_faults(1197), 0)
})
