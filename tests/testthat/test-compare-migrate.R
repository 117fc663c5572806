# fixtures/make-saved-studies.R made the files. They stand for users' studies, and are never remade.
saved_studies <- function(version) {
  readRDS(test_path("fixtures", sprintf("studies-format-%d.rds", version)))
}

test_that("studies of every format give the summaries that they gave, and plot", {
  withr::local_pdf(NULL)
  for (saved in lapply(1:3, saved_studies)) {
    Map(function(study, expected) {
      expect_equal(as.list(summary(study))[names(expected)], expected, ignore_attr = TRUE)
      expect_output(print(study), "few")
      expect_no_error(plot(study))
    }, saved$studies, saved$expected)
  }
})

test_that("a saved study is extended if it has its design, and otherwise refused", {
  expect_identical(nrow(update(saved_studies(3)$studies$one, list("exact"))), 3L)
  expect_error(update(saved_studies(2)$studies$one, "exact"), class = "leangp_error_unsupported")
})

test_that("a saved checkpoint is resumed with nothing fitted again", {
  saved <- saved_studies(3)
  path <- withr::local_tempfile()
  writeBin(saved$checkpoint, path)
  entries <- list(few = approx_dtc(3), more = approx_vfe(6))
  study <- quietly(compare_approx(dist ~ speed, cars, entries, shared = TRUE, checkpoint = path))
  expect_identical(study$fit_time, saved$studies$resumed$fit_time)
  expect_identical(study$rmse, saved$studies$resumed$rmse)
})
