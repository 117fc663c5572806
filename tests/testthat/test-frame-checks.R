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

test_that("a trend with too many columns is refused before it is made", {
  data <- data.frame(x = runif(60000L), g = factor(rep(1:20000, 3L)), y = rnorm(60000L))
  data[c("a", "b")] <- list(gl(300L, 200L), gl(200L, 1L, 60000L))
  expect_error(sparse_gp(y ~ x, data, trend = ~g), "1 . g", class = "leangp_error_size")
  expect_error(sparse_gp(y ~ 1, data, trend = ~ a * b), "60,000 col", class = "leangp_error_size")
  expect_error(sparse_gp(data["g"], data$y, trend = ~.), class = "leangp_error_size")
})

test_that("the trend's size is held to the call's own limit", {
  small <- gp_control(memory_limit = 1e-6)
  expect_error(
    sparse_gp(mpg ~ 1, mtcars, trend = ~., control = small),
    class = "leangp_error_size"
  )
})
