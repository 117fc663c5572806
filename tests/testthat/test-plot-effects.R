data <- transform(toy_data(), group = c("u", "v", "w"), day = as.Date("2024-01-01") + 1:60)

test_that("an effect is the average over the data, with that average's band", {
  fit <- sparse_gp(y ~ a + b + group, data[1:45, ])
  figure <- panels_of(fit)
  expect_identical(vapply(figure, `[[`, "", "xlab"), c("a", "b", "group"))
  expect_identical(figure[[1]]$ylab, "Average y")
  expect_identical(figure[[3]]$layers[[1]]$type, "errors")
  expect_equal(y_extent(figure[[1]]), y_extent(figure[[3]]))
  bars <- figure[[3]]$layers[[1]]$data
  average <- gp_average(fit, transform(data[1:45, ], group = "v"))
  expect_equal(
    c(bars$y[[2]], bars$z[[2]]),
    average$fit + c(-1, 1) * qt(0.95, interval_df(fit)) * average$se.fit
  )
})

test_that("a term of the formula gets a panel of its own", {
  fit <- sparse_gp(y ~ s(a) + s(b) + (1 | group), data)
  figure <- panels_of(fit)
  expect_identical(join_field(figure, "title"), c("s(a)", "s(b)"))
  expect_identical(figure[[3]]$ylab, "Random intercept")
  line <- figure[[1]]$layers[[2]]$data
  terms <- predict(fit, data.frame(a = line$x, b = 50, group = "u"), type = "terms")
  expect_equal(line$y, terms[, "s(a)"])
})

test_that("partial residuals are those of the term, and an offset gets no panel", {
  fit <- sparse_gp(y ~ s(a) + s(b) + offset(w), data)
  figure <- panels_of(fit, residuals = TRUE)
  expect_identical(join_field(figure, "xlab"), c("a", "b"))
  expected <- unname(residuals(fit, "partial")[, "s(a)"])
  expect_equal(figure[[1]]$layers[[2]]$data$y, expected, tolerance = 0.01)
})

test_that("a number and a factor give a curve for each level", {
  fit <- sparse_gp(y ~ a + group, transform(data, y = y * (group == "u")))
  lines <- Filter(function(layer) layer$type == "line", panels_of(fit)[[1]]$layers)
  expect_identical(join_field(lines, "label"), paste("group", c("u", "v", "w")))
  drawn <- lines[[2]]$data
  expect_equal(drawn$y, unname(predict(fit, data.frame(a = drawn$x, group = "v"))))
})

test_that("a simultaneous band is wider than a pointwise one, and narrower than Bonferroni's", {
  for (formula in c(y ~ s(a) + s(b), y ~ a + b)) {
    fit <- sparse_gp(formula, data)
    width <- function(...) with(panels_of(fit, "effects", ...)[[1]]$layers[[1]]$data, z - y)
    ratios <- width(simultaneous = TRUE) / width()
    expect_gt(min(ratios), 1.2)
    expect_lt(max(ratios), qt(1 - 0.05 / 61, interval_df(fit)) / qt(0.95, interval_df(fit)))
  }
})
