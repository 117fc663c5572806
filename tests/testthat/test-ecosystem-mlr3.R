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
