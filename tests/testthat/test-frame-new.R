data <- mixed_rows()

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
