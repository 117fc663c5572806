data <- mixed_rows()

test_that("badly read columns are named with their likely cause", {
  faults <- list(
    "dec" = sub(".", ",", round(data$b, 2), fixed = TRUE), "units" = paste(round(data$b), "kg"),
    "n/a" = factor(replace(round(data$b, 1), 4, "n/a")), "as.numeric" = as.character(data$b),
    "as.Date" = format(.Date(1:70)), "an ID" = sprintf("person-%d", 1:70), "only missing" = NA,
    "fileEncoding" = c("a", "caf\xe9"), "cannot be an input" = I(as.list(1:70))
  )
  for (cause in names(faults)) {
    data$odd <- faults[[cause]]
    expect_error(sparse_gp(y ~ ., data), paste0("`odd`.*", cause), class = "leangp_error_column")
    expect_s3_class(sparse_gp(y ~ . - odd, data), "sparse_gp")
  }
  data$odd <- faults$units
  expect_error(sparse_gp(odd ~ a, data), "`odd`", class = "leangp_error_column")
})

test_that("doubtful columns give a warning, and factor() says that labels are meant", {
  doubt <- function(...) sparse_gp(y ~ ., data.frame(data[c("y", "a")], ...))
  expect_warning(doubt(kind = c("Tea", "tea ")), "case or spaces", class = "leangp_warning_column")
  expect_warning(doubt(user_id = 1:70), "`user_id`", class = "leangp_warning_column")
  expect_warning(doubt(dose = c("1,5", "2,5")), "`dose`", class = "leangp_warning_column")
  expect_message(sparse_gp(y ~ a, data[c(1:70, NA), ]), "71", class = "leangp_message_empty_rows")
  expect_silent(sparse_gp(y ~ a + b + factor(zip), transform(data, zip = as.character(101:114))))
  expect_warning(sparse_gp(y ~ rank(a), data), "rank", class = "leangp_warning_term")
})

test_that("dates and times are converted or refused, never misread", {
  timed <- transform(data, day = .Date(round(a * 100)), time = .POSIXct(a * 1e5, "UTC"))
  by_day <- sparse_gp(y ~ day, timed, approx_dtc(5))
  expect_s3_class(inducing_points(by_day)$day, "Date")
  for (wrong in list(timed$time, 3, "1970-01-05")) {
    expect_error(predict(by_day, data.frame(day = wrong)), "`day`", class = "leangp_error_column")
  }
  by_time <- sparse_gp(y ~ as.numeric(time), timed)
  elsewhere <- list(time = as.POSIXlt(timed$time, "Asia/Tokyo"))
  expect_equal(predict(by_time, elsewhere), fitted(by_time))
  expect_error(predict(by_time, data.frame(time = timed$day)), class = "leangp_error_column")
})

test_that("terms keep what they learned from the training rows", {
  fit <- sparse_gp(
    y ~ I((a - mean(a)) / sd(a)) + I(scale(b)^3) + as.integer(group) + poly(a, w, degree = 1), data
  )
  expect_equal(predict(fit, droplevels(data[2, ])), fitted(fit)[[2]])
  holed <- transform(data, a = replace(a, 1, NA))
  expect_identical(nobs(sparse_gp(y ~ poly(a, 2), holed)), 69L)
})

test_that("the trend, subset and offset follow lm() when the kernel vanishes", {
  data$size <- ordered(rep_len(1:4, 70))
  trend <- ~ a * group + size + I(b > 50) + offset(w)
  fit <- sparse_gp(
    y ~ a, data, "exact", kernel_se(1, 1e-9), trend, 1, character(),
    weights = w, subset = b > 40
  )
  plain <- lm(update(trend, y ~ .), data, weights = w, subset = b > 40)
  expect_equal(coef(fit), coef(plain))
  expect_equal(predict(fit, data), unname(predict(plain, data)))
  expect_equal(vcov(fit), summary(plain)$cov.unscaled)
})

test_that("x and y give the formula's fit, from any kind of table", {
  expected <- fitted(sparse_gp(y ~ a + b, data))
  x <- as.matrix(data[c("a", "b")])
  named <- sparse_gp(x, data$y)
  bare <- sparse_gp(unname(x), data$y)
  expect_equal(predict(named, x[, 2:1]), expected)
  expect_equal(predict(named, unname(x)), expected)
  expect_equal(predict(bare, data[c("a", "b")]), expected)
  expect_equal(predict(named, x[3, ]), expected[[3]])
  expect_equal(
    predict(sparse_gp(data$a, data$y), 1:3), predict(sparse_gp(y ~ a, data), data.frame(a = 1:3))
  )
  expect_error(predict(bare, cbind(x, 1)), class = "leangp_error_column")
})

test_that("update() and inducing points go back into a call", {
  fit <- sparse_gp(y ~ log(b) + group, data, approx_dtc(6))
  again <- update(
    fit,
    approx = approx_dtc(inducing = inducing_points(fit)), start = fit, learn = character()
  )
  expect_equal(fitted(again), fitted(fit))
  expect_named(inducing_points(update(fit, . ~ . + a)), c("log(b)", "group", "a"))
})

test_that("impossible calls get an error of the right class", {
  expect_error(sparse_gp(y ~ 1, data), class = "leangp_error_formula")
  expect_error(sparse_gp("y ~ a", data), class = "leangp_error_formula")
  expect_error(sparse_gp(~a, data), class = "leangp_error_formula")
  expect_error(sparse_gp(y ~ absent, data), "absent", class = "leangp_error_column")
  expect_error(sparse_gp(y ~ a, data[0, ]), class = "leangp_error_data")
  expect_error(sparse_gp(y ~ log(a - min(a)), data), "infinite", class = "leangp_error_data")
  expect_error(sparse_gp(1:5, 1:4), class = "leangp_error_data")
  expect_error(
    sparse_gp(y ~ a, data[c(1:9, NA), ], na.action = na.fail),
    class = "leangp_error_data"
  )
  expect_error(sparse_gp(y ~ a, data, weights = -w), class = "leangp_error_argument")
  expect_error(sparse_gp(y ~ a, data, weights = 1:3), class = "leangp_error_argument")
  expect_error(sparse_gp(y ~ a, data, kernal = 1), "kernal", class = "leangp_error_argument")
})
