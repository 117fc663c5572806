data <- toy_data(60)
untimed <- function(study) as.data.frame(study)[!grepl("_time", names(study))]
calls <- new.env()
counted <- function(train, test) {
  calls$count <- calls$count + 1
  interrupt <- structure(list(), class = c("interrupt", "condition"))
  if (calls$count == calls$fatal) signalCondition(interrupt)
  rep(mean(train$y), nrow(test))
}
run <- function(seed, entries = list(approx_dtc(4), mean = counted), ..., fatal = 0) {
  calls$count <- 0
  calls$fatal <- fatal
  withr::with_seed(seed, compare_approx(y ~ a + b, data, entries, ..., shared = TRUE))
}

test_that("a killed study resumes from its checkpoint, even with half a record at the end", {
  whole <- run(1, repeats = 3)
  file <- withr::local_tempfile()
  expect_warning(run(1, repeats = 3, checkpoint = file, fatal = 3), "after 5 of 6")
  writeBin(head(readBin(file, "raw", 1e7), -50), file)
  expect_equal(untimed(run(2, repeats = 3, checkpoint = file)), untimed(whole))
  expect_identical(calls$count, 1)
  expect_equal(untimed(run(3, repeats = 3, checkpoint = file)), untimed(whole))
  expect_identical(calls$count, 0)
})

test_that("another study's checkpoint, or another file, is refused and left alone", {
  file <- withr::local_tempfile()
  run(1, checkpoint = file)
  expect_error(run(1, test = 0.5, checkpoint = file), "other data", class = "leangp_error_argument")
  writeLines("notes", file)
  expect_error(run(1, checkpoint = file), class = "leangp_error_argument")
  expect_identical(readLines(file), "notes")
  expect_error(run(1, checkpoint = file.path(file, "x")), class = "leangp_error_argument")
})

test_that("update() adds entries and repeats, and refits nothing", {
  study <- unserialize(serialize(run(1, list(mean = counted), repeats = 2), NULL))
  wider <- update(study, list(approx_dtc(4)))
  expect_equal(untimed(wider), untimed(run(1, list(mean = counted, approx_dtc(4)), repeats = 2)))
  longer <- update(run(1, repeats = 2), list(approx_dtc(4)), repeats = 3)
  expect_identical(c(calls$count, nrow(longer), length(unique(longer$split_id))), c(3, 6, 3))
  expect_identical(update(longer[longer$approx == "mean", ], repeats = 4)$split, 1:4)
  cut <- suppressWarnings(run(1, repeats = 3, fatal = 2))
  expect_equal(untimed(update(cut)), untimed(run(1, repeats = 3)))
  expect_error(update(rbind(study, run(2)), "vfe"), class = "leangp_error_unsupported")
})

test_that("the values that a function captures are part of its identity", {
  file <- withr::local_tempfile()
  constant <- function(value) function(train, test) rep(value, nrow(test))
  scores <- vapply(c(0, 3), function(value) {
    run(1, list(constant(value)), test = 1:9, checkpoint = file)$rmse
  }, 0)
  expect_equal(scores, sqrt(c(mean(data$y[1:9]^2), mean((data$y[1:9] - 3)^2))))
})
