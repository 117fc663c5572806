test_that("a summary leads with the leave-one-out accuracy", {
  fit <- sparse_gp(dist ~ speed, cars)
  found <- summary(fit)
  errors <- cars$dist - loo_predict(fit)$fit
  expect_equal(found$accuracy[["rmse"]], sqrt(mean(errors^2)))
  expect_equal(found$accuracy[["r_squared"]], 1 - sum(errors^2) / (49 * var(cars$dist)))
  expect_output(print(found), "Leave-one-out accuracy.*Trend.*Hyperparameters")
  classes <- sparse_gp(Species ~ Petal.Length, iris[c(TRUE, FALSE), ])
  expect_equal(summary(classes)$accuracy[["log_loss"]], gp_scores(classes)[["nlpd"]])
})
