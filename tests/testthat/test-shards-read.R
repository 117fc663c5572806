clean <- data.frame(x = c(1.5, -0.25, 1234.5), town = c("K\u00f6ln", "a b", "Rio"), y = 1:3)
lines <- c("x,town,y", "1.5,K\u00f6ln,1", "-0.25,a b,2", "1234.5,Rio,3")

local_text <- function(lines, encoding = "UTF-8", end = "\n", open = file, env = parent.frame()) {
  path <- withr::local_tempfile(fileext = ".csv", .local_envir = env)
  connection <- open(path, "wb")
  on.exit(close(connection))
  text <- enc2utf8(paste0(lines, end, collapse = ""))
  writeBin(iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1]], connection)
  path
}

read_for <- function(path, formula = y ~ ., ...) {
  read_shard(path, gp_shards(path, ...)$read, list(formula = formula))
}

expect_refusal <- function(path, pattern) {
  testthat::expect_error(read_for(path), pattern, class = "leangp_error_data")
}

test_that("a table is the same in every layout", {
  semicolons <- chartr(",.", ";,", lines)
  layouts <- list(
    lines, semicolons, gsub(",", "\t", lines), gsub(",", "|", lines), gsub(",", " , ", lines),
    paste0(lines, ","), c(lines[1], paste0(lines[-1], ",")), c("sep=;", semicolons),
    append(lines, "m,,kg", 1), append(semicolons, "(m);name;", 1), c("Place,,Result", lines),
    c("Survey, first wave", "", lines), c("Rows,3,", "Made by,me,today", ",,", lines),
    c(lines[1:2], "", "  ", ",,", lines[3:4], ",,", ""), c("```csv", lines, "```"),
    paste0("\"", gsub(",", "\",\"", lines), "\""), c(lines[1], paste0(1:3, ",", lines[-1])),
    sub("1234.5", "\"1,234.5\"", lines), sub("1234,5", "1.234,5", semicolons),
    sub("1234,5", "1\u00a0234,5", semicolons), gsub(",", " ", sub("a b", "\"a b\"", lines))
  )
  for (layout in layouts) {
    expect_identical(read_for(local_text(layout)), clean, info = toString(layout))
  }
  for (end in c("\r\n", "\r")) expect_identical(read_for(local_text(lines, end = end)), clean)
  expect_identical(read_shard(local_text(c("Survey", "", lines)), NULL), clean)
  expect_identical(nrow(read_for(local_text(lines[1]))), 0L)
})

test_that("quoted fields keep their separators, quotes and line ends", {
  clean$town <- c("a, b", "5\" wide", "two\nlines")
  path <- local_text("")
  utils::write.csv(clean, path, row.names = FALSE)
  expect_identical(read_for(path), clean)
})

test_that("marked or stated encodings are decoded, and others are named", {
  marked <- c(paste0("\ufeff", lines[1]), lines[-1])
  for (encoding in names(byte_order_marks)) {
    expect_identical(read_for(local_text(marked, encoding)), clean)
  }
  legacy <- local_text(lines, "latin1")
  expect_identical(read_for(legacy, encoding = "latin1"), clean)
  expect_identical(read_for(legacy)$x, clean$x)
  expect_error(sparse_gp(y ~ ., gp_shards(legacy), "vfe"), "`encoding`", class = "leangp_error")
  expect_refusal(local_text(sub("town", "Gr\u00f6\u00dfe", lines), "latin1"), "`encoding`")
  expect_refusal(local_text(lines, "UTF-16LE"), "`encoding`")
  withr::local_locale(c(LC_CTYPE = "C"))
  expect_identical(read_for(local_text(marked)), clean)
})

test_that("compressed files are opened, whatever their names", {
  for (open in c(gzfile, bzfile, xzfile)) {
    expect_identical(read_for(local_text(lines, open = open)), clean)
  }
  skip_if(Sys.which("zip") == "")
  archive <- withr::local_tempfile(fileext = ".zip")
  utils::zip(archive, local_text(lines), "-jq", zip = "zip")
  expect_identical(read_for(archive), clean)
  utils::zip(archive, local_text(lines), "-jq", zip = "zip")
  expect_refusal(archive, "archive of 2 files")
})

test_that("Parquet is read", {
  skip_if_not_installed("nanoparquet")
  path <- withr::local_tempfile()
  nanoparquet::write_parquet(clean, path)
  expect_identical(read_for(path), clean)
})

test_that("an ambiguous mark is settled by the file or by `dec`, never by a guess", {
  unsure <- local_text(c("x;y", "1,234;1", "12,500;2"))
  expect_refusal(unsure, "`x`.*\"1,234\".*`dec`")
  expect_identical(read_for(unsure, dec = ",")$x, c(1.234, 12.5))
  expect_identical(read_for(unsure, dec = ".")$x, c(1234L, 12500L))
  expect_identical(read_for(unsure, y ~ 1)$y, 1:2)
  expect_identical(read_for(local_text(c("x;y", "1,234;0,5")))$x, 1.234)
  expect_identical(read_for(local_text(c("x;y", "1,234;0.5")))$x, 1234L)
  expect_identical(read_for(local_text(c("x;y", "1.234;0,5")))$x, 1234L)
  expect_identical(read_for(local_text(c("x,y", "1.234,\"0,5\"")))$x, 1.234)
  expect_refusal(local_text(c("x;u;y", "1.234;0,5;0.5")), "`dec`")
})

test_that("a broken file or setting is refused with its cause", {
  expect_refusal(local_text(""), "empty")
  expect_refusal(local_text(c(lines, "1,a,b,4")), "Line 5 has 4 fields")
  expect_refusal(local_text(c(lines, "1,5\" pipe,4", "2,6\" pipe,5")), "Line 5 has a quote")
  expect_refusal(local_text(c(lines, "1,\"open,4", "2,b,5")), "Line 5 has a quote")
  for (bad in list(list(encoding = "none"), list(dec = ";"), list(read = readRDS, dec = ","))) {
    expect_error(do.call(gp_shards, c("a.csv", bad)), class = "leangp_error_argument")
  }
})

test_that("tables of numbers are the same by either reader", {
  numbers <- data.frame(x = 1:300 / 8, y = c(1:299, 2^40))
  rows <- c("x,y", paste0(numbers$x, ",", format(numbers$y, scientific = FALSE, trim = TRUE)))
  for (layout in list(rows, c("Title", "", rows), append(rows, "", 250), append(rows, ",", 250))) {
    for (end in c("\n", "\r")) expect_identical(read_for(local_text(layout, end = end)), numbers)
  }
  expect_refusal(local_text(append(rows, "1,2,3", 250)), "Line 251")
  skip_if_not_installed("data.table")
  fast <- read_plain_numbers(local_text(rows), rows[2:9], ",", 1L, 2L)
  expect_identical(unname(fast), unname(as.list(numbers)))
})

test_that("a formula may spell a name as the header does, or as read.csv() would", {
  data <- stats::setNames(toy_data(60)[c("a", "w", "y")], c("a (cm)", "my w", "y val"))
  path <- local_text("")
  utils::write.csv2(data, path, row.names = FALSE)
  fit <- function(formula, rows, ...) {
    sparse_gp(formula, rows, approx_local(100), kernel_se(1, 1), ~1, 1, character(), ...)
  }
  shards <- gp_shards(path)
  expected <- predict(fit(`y val` ~ ., data), data)
  for (formula in c(`y val` ~ ., y.val ~ a..cm. + my.w, `Y VAL` ~ `a (cm)` + `my w`)) {
    expect_equal(predict(fit(formula, shards), data), expected)
  }
  expect_equal(predict(fit(y.val ~ ., shards), utils::read.csv2(path)), expected)
  constant <- list(formula = y ~ I(K * x), captured = list(values = list(K = 2)))
  expect_identical(column_names(c("k", "X", "y"), constant), c("k", "x", "y"))
})
