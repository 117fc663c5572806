test_that("the learners pass mlr3's own checks", {
  skip_on_cran()
  skip_if_not_installed("mlr3")
  for (package in c("checkmate", "data.table", "mlr3", "mlr3misc", "paradox")) {
    withr::local_package(package)
  }
  checks <- new.env(parent = globalenv())
  folder <- system.file("testthat", package = "mlr3")
  for (file in list.files(folder, "^helper", full.names = TRUE)) {
    sys.source(file, checks)
  }
  log <- lgr::get_logger("mlr3")
  log$set_threshold("error")
  for (id in c("regr.leangp", "classif.leangp")) {
    result <- quietly(checks$run_autotest(mlr3::lrn(id)))
    expect_true(isTRUE(result), label = if (is.list(result)) result$error)
  }
})

test_that("the learner can be a surrogate, with latent errors and no noise", {
  skip_if_not_installed("mlr3")
  task <- mlr3::as_task_regr(toy_data()[c("a", "b", "y")], "y")
  errors <- function(...) {
    learner <- mlr3::lrn("regr.leangp", predict_type = "se", ...)
    se <- quietly(learner$train(task))$predict(task)$se
    list(se = se, noise = predict(learner$model, type = "dispersion"))
  }
  latent <- errors(se = "latent")
  expect_equal(errors()$se^2, latent$se^2 + latent$noise^2, tolerance = 0.05)
  expect_lt(max(errors(se = "latent", noise_sd = 0)$se), 0.01)
})

test_that("the learner takes dates", {
  skip_if_not_installed("mlr3", "0.23.0")
  rows <- data.frame(day = as.Date("2024-01-01") + 1:40, y = sin(1:40 / 5))
  task <- mlr3::as_task_regr(rows, "y")
  found <- mlr3::lrn("regr.leangp")$train(task)$predict(task)
  expect_equal(found$response, rows$y, tolerance = 0.01)
})
