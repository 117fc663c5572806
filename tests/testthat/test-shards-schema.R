# One column `x`, with a file for each vector.
column_files <- function(..., y = "1", sep = ";", env = parent.frame()) {
  unlist(Map(function(x, y) {
    local_text(paste(c("x", x), c("y", rep(y, length(x))), sep = sep), env = env)
  }, list(...), y))
}

test_that("a column has one type, and labels keep their spelling", {
  expect_identical(read_for(column_files("F", "M"))$x, c("F", "M"))
  expect_identical(read_for(column_files("false", "NA", "TRUE"))$x, c(FALSE, NA, TRUE))
  expect_identical(read_for(column_files("0.5", "0,25", "3"))$x, c(0.5, 0.25, 3))
  labels <- c("007", "1.50", "1e3")
  expect_identical(read_for(column_files(labels, "A1", sep = ","))$x, c(labels, "A1"))
  for (labels in list(c("1.1", "1.10"), c("07", "7"), c("90071992547409931", "3"))) {
    for (formula in c(y ~ (1 | x), y ~ factor(x))) {
      expect_identical(read_for(column_files(labels[1], labels[2], sep = ","), formula)$x, labels)
    }
  }
  expect_identical(read_for(column_files("07", "8"), y ~ (1 | x))$x, 7:8)
  stray <- column_files(1:30, c(1:30, "n/a"))
  expect_refusal(stray, paste0(basename(stray[2]), ".*\"n/a\""))
})

test_that("dates are read in their usual spellings, and never by a guess", {
  days <- as.Date(c("2024-03-05", "2024-11-23", NA))
  spellings <- list(
    c("2024-03-05", "2024-11-23"), c("2024/3/5", "2024/11/23"), c("05.03.2024", "23.11.2024"),
    c("5/3/2024", "23/11/2024"), c("03/05/2024", "11/23/2024"), c("05-Mar-2024", "23-NOV-2024"),
    c("March 5, 2024", "Saturday, Nov 23, 2024"), c("2024-03-05", "23 November 2024")
  )
  for (text in spellings) expect_identical(read_for(column_files(text[1], c(text[2], "")))$x, days)
  expect_refusal(column_files("01/02/2024", "2024-03-15"), "as.Date")
  expect_refusal(column_files("01/02/2024", "13/02/2024", "02/13/2024"), "as.Date")
  for (text in c("01/02/24", "2024-02-30", "2024-02-01 25:00")) {
    expect_refusal(column_files(text), "as.Date")
  }
  for (formula in c(y ~ as.Date(x, "%d/%m/%Y"), y ~ (1 | x))) {
    expect_identical(read_for(column_files("01/02/2024"), formula)$x, "01/02/2024")
  }
  times <- c("2024-03-05T12:30:15.5Z", "2024-03-05 12:30 AM", "2024-03-05 09:00:00-0330")
  expect_identical(
    read_for(column_files(times[1], times[2], times[3], "5 Mar 2024"))$x,
    as.POSIXct("2024-03-05", "UTC") + 3600 * c(12.5, 0.5, 12.5, 0) + c(15.5, 0, 0, 0)
  )
})

test_that("a saved fit reads a file again as it first did, with or without a schema", {
  data <- data.frame(x = 1:40 / 4, sex = rep(c("F", "M"), each = 20), y = sin(1:40 / 4))
  files <- c(local_text(""), local_text(""))
  Map(utils::write.csv2, split(data, data$sex), files, row.names = FALSE)
  fit <- function(formula) {
    sparse_gp(formula, gp_shards(files), approx_local(40), kernel_se(1, 1), ~1, 0.01, character())
  }
  expect_within(predict(unserialize(serialize(fit(y ~ x + sex), NULL)), data), data$y, 0.05)
  older <- fit(y ~ x)
  expected <- predict(older, data)
  older$shards$recipe$schema <- NULL
  expect_identical(predict(older, data), expected)
})
