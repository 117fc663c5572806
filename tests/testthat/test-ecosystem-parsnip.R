data <- transform(toy_data(90), group = factor(c("u", "v", "w")))

test_that("parsnip's std_error gives each interval's standard deviation", {
  skip_if_not_installed("parsnip")
  fitted <- parsnip::fit(gp_reg(approx = "exact"), y ~ a + b, data)
  spread <- function(type) predict(fitted, data, type, level = 0.8, std_error = TRUE)$.std_error
  latent <- predict(fitted$fit, se.fit = TRUE)$se.fit
  noise <- predict(fitted$fit, type = "dispersion")
  expect_equal(spread("conf_int"), latent)
  expect_equal(spread("pred_int"), sqrt(latent^2 + noise^2))
  expect_named(predict(fitted, data, "conf_int"), c(".pred_lower", ".pred_upper"))
})

test_that("the parsnip model runs in a workflow", {
  for (package in c("parsnip", "workflows")) skip_if_not_installed(package)
  model <- parsnip::set_engine(gp_reg(approx = "dtc", size = 6), "leangp", kernel = kernel_se())
  flow <- workflows::workflow(y ~ a + b + group, model)
  fitted <- withr::with_seed(1, parsnip::fit(flow, data))
  direct <- withr::with_seed(1, sparse_gp(y ~ a + b + group, data, approx_dtc(6), kernel_se()))
  expect_equal(predict(fitted, data)$.pred, predict(direct))
  expect_equal(
    predict(fitted, data, type = "pred_int", level = 0.8)$.pred_lower,
    predict(direct, interval = "prediction", level = 0.8)[, "lwr"]
  )
})

test_that("the parsnip model runs under tune_grid()", {
  for (package in c("parsnip", "workflows", "tune", "rsample")) skip_if_not_installed(package)
  model <- parsnip::set_engine(gp_reg(approx = "dtc", size = 6), "leangp", kernel = kernel_se())
  withr::local_seed(1)
  flow <- workflows::workflow(y ~ a + b + group, update(model, size = tune::tune()))
  tuned <- tune::tune_grid(flow, rsample::vfold_cv(data, 3), grid = data.frame(size = c(3L, 30L)))
  expect_identical(tune::select_best(tuned, metric = "rmse")$size, 30L)
  expect_identical(nrow(tune::extract_parameter_set_dials(flow)), 1L)
})

test_that("a held-out group gets the population's prediction", {
  skip_if_not_installed("parsnip")
  rows <- transform(toy_data(), g = gl(6, 10))
  fit <- parsnip::fit(gp_reg(), y ~ a + (1 | g), rows[1:50, ])
  expect_equal(predict(fit, rows[51:60, ])$.pred, predict(fit$fit, rows[51:60, ], re.form = NA))
  expect_false(anyNA(predict(fit, rows[51:60, ], type = "pred_int")))
})
