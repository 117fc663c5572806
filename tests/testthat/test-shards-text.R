clean <- data.frame(x = c(1.5, -0.25, 1234.5), town = c("K\u00f6ln", "a b", "Rio"), y = 1:3)
lines <- c("x,town,y", "1.5,K\u00f6ln,1", "-0.25,a b,2", "1234.5,Rio,3")

test_that("a table is the same in every layout", {
  semicolons <- chartr(",.", ";,", lines)
  layouts <- list(
    lines, semicolons, gsub(",", "\t", lines), gsub(",", "|", lines), gsub(",", " , ", lines),
    paste0(lines, ","), c("sep=;", semicolons), c("Place,,Result", lines),
    c("Survey, first wave", "", lines), c("Rows,3,", "Made by,me,today", ",,", lines),
    c(lines[1:2], "", ",,", lines[3:4], ",,", ""), append(lines, "  ", 2),
    paste0("\"", gsub(",", "\",\"", lines), "\""),
    gsub(",", " ", sub("a b", "\"a b\"", lines))
  )
  for (layout in layouts) {
    expect_identical(read_for(local_text(layout)), clean, info = toString(layout))
  }
  for (end in c("\r\n", "\r")) expect_identical(read_for(local_text(lines, end = end)), clean)
  expect_identical(nrow(read_for(local_text(lines[1]))), 0L)
})

test_that("any other layout is refused, and never misread", {
  layouts <- list(
    append(lines, "m,,kg", 1), c(lines[1], paste0(lines[-1], ",")),
    sub("1234.5", "\"1,234.5\"", lines), sub("1234,5", "1.234,5", chartr(",.", ";,", lines))
  )
  for (layout in layouts) expect_refusal(local_text(layout), "`read` function")
})

test_that("a mark that could be for thousands is never taken for decimals in silence", {
  unsure <- local_text(c("x;y", "1,234;1", "12,500;2"))
  expect_refusal(unsure, "\"1,234\".*`dec`")
  expect_identical(read_for(unsure, dec = ",")$x, c(1.234, 12.5))
  expect_identical(read_for(local_text(c("x;y", "1,234;0,5")))$x, 1.234)
  dotted <- local_text(c("x;y", "1.250;1", "12.000;2"))
  expect_warning(found <- read_for(dotted), "`dec`", class = "leangp_warning_column")
  expect_identical(found$x, c(1.25, 12))
})

test_that("quoted fields keep their separators, quotes and line ends", {
  clean$town <- c("a, b", "5\" wide", "two\nlines")
  path <- local_text("")
  utils::write.csv(clean, path, row.names = FALSE)
  expect_identical(read_for(path), clean)
})

test_that("a spreadsheet's and a database's habits are read", {
  rows <- c("x,ok,\"Note\n(free)\",y", "1.5,True,5\" pipe,1", "#N/A,False,none,2", "2,True,a,3")
  expect_warning(
    found <- read_for(local_text(c(rows, "(3 rows)")), y ~ x + ok), "3 rows",
    class = "leangp_warning_column"
  )
  expect_identical(found, data.frame(x = c(1.5, NA, 2), ok = c(TRUE, FALSE, TRUE), y = 1:3))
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
