data <- transform(toy_data(40), x = round(a * 1000))

# nolint start: object_usage_linter. Columns are found in the data.
with_x <- function(x) replace(data, "x", list(x))
fit_x <- function(x, formula = y ~ x, ...) quietly(sparse_gp(formula, with_x(x), ...))
at <- function(fit, x) predict(fit, list(x = x))
# nolint end

expect_read_as <- function(column, values) {
  fit <- fit_x(column)
  plain <- fit_x(values)
  testthat::expect_equal(at(fit, column), at(plain, values))
  testthat::expect_equal(at(fit, values), at(plain, values))
  testthat::expect_equal(gp_derivatives(fit), gp_derivatives(plain))
  testthat::expect_equal(inducing_points(fit), inducing_points(plain))
  testthat::expect_identical(at(fit, NA), NA_real_)
}

expect_column_error <- function(work, pattern) {
  testthat::expect_error(work, pattern, class = "leangp_error_column")
}

test_that("wrappers and one-column matrices act as vectors", {
  for (column in list(I(data$x), ts(data$x), cbind(data$x), array(data$x), ts(cbind(data$x)))) {
    expect_read_as(column, data$x)
  }
  expect_read_as(scale(data$x), c(scale(data$x)))
  indexed <- fit_x(cbind(data$x), y ~ sqrt(x[, 1]))
  expect_equal(at(indexed, data$x), fitted(indexed))
  withr::local_pdf(NULL)
  expect_silent(plot(fit_x(scale(data$x), y ~ x + b)))
  expect_silent(plot(indexed))
})

test_that("user-defined missing values are missing everywhere", {
  skip_if_not_installed("haven")
  codes <- replace(data$x, 1:3, c(9999, -1, -8))
  coded <- haven::labelled_spss(codes, c(refused = 9999), na_values = 9999, na_range = c(-9, -1))
  blank <- replace(data$x, 1:3, NA)
  expect_read_as(coded, blank)
  expect_identical(predict(fit_x(coded), cbind(x = 9999)), NA_real_)
  expect_equal(at(fit_x(data$x), coded), at(fit_x(data$x), blank))
  expected <- at(fit_x(blank, y ~ sqrt(x)), blank)
  expect_equal(at(fit_x(coded, y ~ sqrt(x)), coded), expected)
  expect_equal(at(fit_x(coded, y ~ sqrt(x)), codes), expected)
  expect_identical(nobs(quietly(sparse_gp(y ~ a, with_x(coded), subset = x > 0))), 37L)
  expect_identical(nobs(quietly(sparse_gp(y ~ a, with_x(coded), weights = x))), 37L)
})

test_that("value labels reach the formula's calls", {
  skip_if_not_installed("haven")
  for (codes in list(c(low = 1, high = 2), c(low = "l", high = "h"))) {
    column <- haven::labelled(rep_len(unname(codes), 40), codes)
    fit <- fit_x(column, y ~ a + haven::as_factor(x))
    expect_equal(predict(fit, with_x(column)), fitted(fit))
    expect_equal(predict(fit, with_x(rep_len(unname(codes), 40))), fitted(fit))
  }
})

test_that("codes whose labels have moved are refused, unless only the labels are read", {
  skip_if_not_installed("haven")
  codes <- rep_len(1:2, 40)
  column <- haven::labelled(codes, c(low = 1L, high = 2L))
  swapped <- haven::labelled(3L - codes, c(low = 2L, high = 1L))
  fit <- fit_x(column, y ~ a + x)
  expect_column_error(predict(fit, with_x(swapped)), "coded with 1 for \"low\" .* coded with 2")
  reworded <- haven::labelled(codes, c(small = 1L, high = 2L))
  expect_equal(predict(fit, with_x(reworded)), fitted(fit))
  fit <- fit_x(column, y ~ a + haven::as_factor(x))
  expect_equal(predict(fit, with_x(swapped)), fitted(fit))
})

as_unit <- function(values, unit) units::set_units(values, unit, mode = "standard")

test_that("an offset must have the response's unit", {
  skip_if_not_installed("units")
  fit <- function(y, o) quietly(sparse_gp(y ~ a + offset(o), list(y = y, a = data$a, o = o)))
  plain <- fitted(fit(data$y, data$b))
  expect_equal(fitted(fit(as_unit(data$y, "m"), as_unit(data$b, "m"))), plain)
  expect_column_error(fit(as_unit(data$y, "m"), as_unit(data$b, "km")), "in km, but .* in m")
  expect_column_error(fit(.difftime(data$y, "days"), as_unit(data$b, "km")), "in km, but .* days")
})

test_that("units are converted or refused", {
  skip_if_not_installed("units")
  metres <- as_unit(data$x, "m")
  expect_read_as(metres, data$x)
  for (formula in c(y ~ x, y ~ I(x^2))) {
    fit <- fit_x(metres, formula)
    expect_equal(at(fit, as_unit(data$x / 1000, "km")), fitted(fit))
    expect_equal(gp_derivatives(fit), gp_derivatives(fit_x(data$x, formula)))
    expect_column_error(at(fit, as_unit(1, "kg")), "`x` was in m .* in kg")
  }
  expect_column_error(at(fit_x(data$x), metres), "plain numbers")
  points <- data.frame(x = as_unit(1:3, "km"))
  fit <- fit_x(metres, approx = approx_dtc(inducing = points), learn = character())
  expect_equal(inducing_points(fit)$x, 1:3 * 1000)
  shards <- local_shards(list(with_x(metres)[1:20, ], with_x(as_unit(metres, "km"))[21:40, ]))
  fit <- function(rows) {
    sparse_gp(y ~ x, rows, approx_dtc(inducing = points), kernel_se(900, 1), ~1, 1, character())
  }
  expect_equal(logLik(fit(gp_shards(shards))), logLik(fit(with_x(metres))))
})

test_that("spans of time are read whole", {
  for (package in c("lubridate", "hms", "data.table")) skip_if_not_installed(package)
  period <- lubridate::seconds_to_period(data$x)
  for (column in list(period, lubridate::dseconds(data$x), data.table::as.ITime(data$x))) {
    expect_read_as(column, data$x)
    expect_column_error(at(fit_x(data$x), column), class(column)[[1]])
  }
  in_hours <- fit_x(period, y ~ as.numeric(x, "hours"))
  expect_equal(at(in_hours, data$x), fitted(in_hours))
  minutes <- as.difftime(data$x / 60, units = "mins")
  expect_equal(at(fit_x(minutes), hms::hms(data$x)), fitted(fit_x(minutes)))
  expect_equal(at(fit_x(hms::hms(data$x)), minutes), fitted(fit_x(data$x)))
  expect_read_as(data.table::as.IDate(.Date(data$x)), .Date(data$x))
  spans <- lubridate::interval(.POSIXct(0), .POSIXct(data$x))
  expect_column_error(fit_x(spans), "`x` is of class Interval")
})

test_that("zoo's series keep their order, and its months are not quarters", {
  skip_if_not_installed("zoo")
  months <- zoo::as.yearmon(2000 + 1:40 / 12)
  expect_read_as(months, as.double(months))
  expect_column_error(at(fit_x(months), zoo::as.yearqtr(2001)), "yearmon .* yearqtr")
  expect_column_error(at(fit_x(months), .Date(1)), "`x`")
  series <- with_x(zoo::zoo(data$x))
  fit <- expect_silent(sparse_gp(y ~ sqrt(x), series, subset = 40:1))
  expect_equal(fitted(fit), fitted(sparse_gp(y ~ sqrt(x), data, subset = 40:1)))
})

test_that("columns that are not numbers or labels are refused by name and class", {
  for (package in c("survival", "vctrs")) skip_if_not_installed(package)
  columns <- list(
    list = I(as.list(data$x)), data.frame = data["x"], complex = data$x + 1i, raw = as.raw(1:40),
    Surv = survival::Surv(data$x, rep(0:1, 20)), array = array(1:160, c(40, 2, 2)),
    pair = vctrs::new_rcrd(list(u = data$a, v = data$b), class = "pair")
  )
  fit <- fit_x(data$x)
  for (class in names(columns)) {
    pattern <- paste0("`x`.* of class ", class)
    expect_column_error(sparse_gp(y ~ x, list(y = data$y, x = columns[[class]])), pattern)
    expect_column_error(at(fit, columns[[class]]), pattern)
    if (class == "Surv") next # which may be a response
    expect_column_error(sparse_gp(x ~ a, list(a = data$a, x = columns[[class]])), pattern)
  }
})

test_that("a level for missing values is predicted as it was fitted", {
  groups <- rep_len(c("u", NA, "v"), 40)
  for (column in list(addNA(groups), addNA(ordered(groups)))) {
    fit <- fit_x(column, y ~ a + x, trend = ~x)
    expect_length(coef(fit), 3)
    expect_equal(predict(fit, with_x(column)), fitted(fit))
  }
})

test_that("labels match across Unicode forms, or the message says why not", {
  composed <- rep_len(c("caf\u00e9", "tea"), 40)
  apart <- sub("\u00e9", "e\u0301", composed)
  expect_match(unicode_cause(apart, composes = FALSE), "Unicode form")
  expect_null(unicode_cause(composed, composes = FALSE))
  skip_if_not_installed("utf8")
  expected <- fitted(fit_x(composed, y ~ a + x))
  mixed <- c(apart[1:20], composed[21:40])
  for (trained in list(composed, apart, mixed, factor(mixed))) {
    fit <- fit_x(trained, y ~ a + x)
    expect_equal(predict(fit, with_x(mixed)), expected)
  }
  expect_error(predict(fit, with_x(rep("cafe", 40))), class = "leangp_error_level")
})
