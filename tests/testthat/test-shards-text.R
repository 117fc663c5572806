clean <- data.frame(x = c(1.5, -0.25, 1234.5), town = c("K\u00f6ln", "a b", "Rio"), y = 1:3)
lines <- c("x,town,y", "1.5,K\u00f6ln,1", "-0.25,a b,2", "1234.5,Rio,3")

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

test_that("tables of numbers are the same by either reader", {
  numbers <- data.frame(x = 1:300 / 8, y = c(1:299, 2^40))
  rows <- c("x,y", paste0(numbers$x, ",", format(numbers$y, scientific = FALSE, trim = TRUE)))
  for (layout in list(rows, c("Title", "", rows), append(rows, "", 250), append(rows, ",", 250))) {
    for (end in c("\n", "\r")) expect_identical(read_for(local_text(layout, end = end)), numbers)
  }
  expect_refusal(local_text(append(rows, "1,2,3", 250)), "Line 251")
  skip_if_not_installed("data.table")
  style <- number_style(",", NULL)
  fast <- read_plain_numbers(local_text(rows), rows[2:9], ",", 1L, style, logical(2))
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
