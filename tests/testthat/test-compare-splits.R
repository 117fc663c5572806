data <- toy_data(120)

test_that("folds keep groups whole, make compact blocks, and never look ahead", {
  data$g <- rep(1:12, 10)
  for (fold in gp_folds(data, ~g, k = 4)) {
    expect_length(intersect(data$g[fold$train], data$g[fold$test]), 0)
    expect_length(fold$test, 30)
  }
  for (fold in gp_folds(data, ~a, "time", 3)) {
    expect_lt(max(data$a[fold$train]), min(data$a[fold$test]))
  }
  blocks <- gp_folds(data, ~a, "space", 4)
  expect_setequal(unlist(lapply(blocks, `[[`, "test")), 1:120)
  for (fold in blocks) expect_lt(diff(range(data$a[fold$test])), 2)
  study <- compare_approx(y ~ a + (1 | g), data, "exact", folds = gp_folds(data, ~g, k = 2))
  expect_false(any(study$failed))
  expect_error(gp_folds(data, ~ I(0 * a)), class = "leangp_error_data")
})
