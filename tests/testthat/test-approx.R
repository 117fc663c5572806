data <- toy_data(80)
new <- toy_data(7, seed = 2)

test_that("an approximation defined elsewhere fits, predicts and is summarised", {
  local_methods(
    "approx_every",
    place_points = function(approx, model, control) {
      model <- NextMethod()
      placing(model, inducing = inputs_at(model, seq(1, row_count(model), approx$gap)))
    },
    predict_approx = function(approx, fit, x, h, want, ...) {
      found <- NextMethod()
      found$mean <- round(found$mean, 2)
      found
    }
  )
  toy <- new_approx("every", "every 20th row", "noise", "full", gap = 20, remedy = "Narrow it.")
  fit <- sparse_gp(y ~ a + b, data, toy, trend = ~0)
  twin <- sparse_gp(y ~ a + b, data, approx_dtc(inducing = data[c(1, 21, 41, 61), ]), trend = ~0)
  expect_equal(hyperparameters(fit), hyperparameters(twin))
  expect_equal(predict(fit, new), round(predict(twin, new), 2))
  expect_equal(moments(fit, new)[, "se.fit"], moments(twin, new)[, "se.fit"])
  expect_equal(loo_predict(add_rows(fit, new)), loo_predict(add_rows(twin, new)))
  expect_output(print(summary(fit)), "every 20th row")
  expect_match(summary(fit_fixed(data, toy))$advice, "Narrow it")
})
