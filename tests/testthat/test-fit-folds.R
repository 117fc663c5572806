test_that("points that were chosen for the responses are not scored on those responses", {
  rows <- uniform_rows(2150, 5, function(x) sin(4 * x[, 1] * x[, 2] + 3 * x[, 3] * x[, 4]), 0.05)
  for (approx in list(approx_fitc(40), approx_gplasso(60))) {
    fit <- withr::with_seed(1, quiet_gp(y ~ ., rows[1:150, ], approx, kernel_se()))
    truth <- gp_scores(fit, rows[-(1:150), ])
    found <- gp_scores(fit)
    expect_gt(found[["rmse"]], 0.85 * truth[["rmse"]])
    expect_gt(found[["rmse"]], 1.1 * sqrt(mean((loo_predict(fit)$fit - rows$y[1:150])^2)))
    expect_equal(summary(fit)$accuracy[["rmse"]], found[["rmse"]])
    expect_output(print(summary(fit)), "Cross-validated accuracy")
  }
  expect_false(summary(quiet_gp(y ~ ., rows[1:150, ], approx_vfe(10)))$folds)
})
