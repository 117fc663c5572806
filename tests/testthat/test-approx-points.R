data <- toy_data(50)
points <- function(inducing, rows = data, ...) {
  inducing_points(fit_fixed(rows, approx_dtc(inducing = inducing, ...)))
}

test_that("inducing points may be rows of the user's data", {
  expect_equal(points(c(9, 2, 30)), data[c(9, 2, 30), 1:2], ignore_attr = TRUE)
  data$y[[2]] <- NA
  expect_message(found <- points(c(9, 2, 30), data), "Row 2", class = "leangp_message_size")
  expect_equal(found, data[c(9, 30), 1:2], ignore_attr = TRUE)
  for (rows in list(c(1, 51, 3), c(1, 1, 2), 0:2)) {
    expect_error(points(rows), class = "leangp_error_argument")
  }
  alone <- sparse_gp(y ~ a, data, approx_dtc(inducing = 1:3))
  expect_equal(inducing_points(alone)$a, 1:3)
})

test_that("the user's rule may give rows or locations", {
  expect_equal(points(function(x, m) order(x$a)[1:m * 10], m = 4)$a, sort(data$a)[1:4 * 10])
  expect_equal(points(function(x, m) toy_inducing), toy_inducing)
  for (rule in list(function(x, m) stop("no"), function(x, m) NULL, function(x, m) 51)) {
    expect_error(points(rule), class = "leangp_error_argument")
  }
})
